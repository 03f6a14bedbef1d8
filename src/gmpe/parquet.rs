//! A simulated flatfile as Parquet.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Repetition, Type as Physical};
use parquet::data_type::{FloatType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use super::Dataset;

const ROWS_PER_GROUP: usize = 1 << 17;

impl Dataset {
    /// The columns of the CSV, with NaN for an empty cell.
    pub(crate) fn write_parquet(&self, file: impl Write + Send) -> io::Result<()> {
        self.write_groups(file).map_err(io::Error::other)
    }

    fn write_groups(&self, file: impl Write + Send) -> Result<()> {
        let names = self.number_columns();
        let counts = ["record", "event"].map(|name| (name, Physical::INT64));
        let fields = counts.into_iter().chain(names.iter().map(|name| (name.as_str(), Physical::FLOAT)));
        let field = |(name, kind)| {
            Type::primitive_type_builder(name, kind)
                .with_repetition(Repetition::REQUIRED)
                .build()
                .map(Arc::new)
        };
        let schema = Type::group_type_builder("flatfile")
            .with_fields(fields.map(field).collect::<Result<_>>()?)
            .build()?;
        let properties = WriterProperties::builder().set_dictionary_enabled(false).build();
        let mut writer = SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties))?;
        for first in (0..self.points.len()).step_by(ROWS_PER_GROUP) {
            let records = first..self.points.len().min(first + ROWS_PER_GROUP);
            let (mut group, mut index) = (writer.next_row_group()?, 0);
            while let Some(mut column) = group.next_column()? {
                if index < 2 {
                    let count = |record: usize| 1 + [record, self.levels[record][0]][index] as i64;
                    column.typed::<Int64Type>().write_batch(
                        &Vec::from_iter(records.clone().map(count)),
                        None,
                        None,
                    )?;
                } else {
                    let number = |record: usize| self.number(record, index - 2) as f32;
                    column.typed::<FloatType>().write_batch(
                        &Vec::from_iter(records.clone().map(number)),
                        None,
                        None,
                    )?;
                }
                column.close()?;
                index += 1;
            }
            group.close()?;
        }
        writer.close().map(drop)
    }
}
