//! Steim 1 and 2 compression (SEED manual 2.4, appendix B).

use crate::error::{Result, bad_input, require};

#[derive(Debug, Clone, Copy)]
pub(super) struct Steim {
    pub(super) is_level_two: bool,
    pub(super) is_big_endian: bool,
}

impl Steim {
    /// Appends `count` samples, and checks the last against the value that the record stores for it.
    pub(super) fn decode(self, data: &[u8], count: usize, samples: &mut Vec<f64>) -> Result<()> {
        let frames = data.as_chunks::<4>().0.as_chunks::<16>().0;
        let first_frame =
            frames.first().ok_or_else(|| bad_input!("the record has no room for its samples"))?;
        let (first, last) = (self.word(first_frame[1]) as i32, self.word(first_frame[2]) as i32);
        let mut differences = Vec::with_capacity(count.min(7 * 15 * frames.len()) + 7);
        for frame in frames {
            let codes = self.word(frame[0]);
            for (index, &bytes) in frame.iter().enumerate().skip(1) {
                if differences.len() < count {
                    self.unpack(codes >> (30 - 2 * index) & 3, bytes, &mut differences)?;
                }
            }
        }
        require!(
            differences.len() >= count,
            "the header gives {count} samples, but the record holds {}",
            differences.len()
        );
        // The first difference refers to the record before.
        differences[0] = 0;
        let mut value = first;
        samples.extend(differences[..count].iter().map(|&difference| {
            value = value.wrapping_add(difference);
            f64::from(value)
        }));
        require!(value == last, "the compressed samples are corrupt: they end at {value}, not at {last}");
        Ok(())
    }

    fn word(self, bytes: [u8; 4]) -> u32 {
        if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
    }

    fn unpack(self, code: u32, bytes: [u8; 4], differences: &mut Vec<i32>) -> Result<()> {
        let word = self.word(bytes);
        let signed = |shift: u32, bits: u32| ((word >> shift) << (32 - bits)) as i32 >> (32 - bits);
        let mut split = |count: u32, bits: u32| {
            differences.extend((0..count).rev().map(|place| signed(place * bits, bits)))
        };
        match (code, self.is_level_two, word >> 30) {
            (0, ..) => {}
            // Whole bytes and half-words keep their order in either kind of file.
            (1, ..) => differences.extend(bytes.map(|byte| i32::from(byte as i8))),
            (2, false, _) if !self.is_big_endian => differences.extend([signed(0, 16), signed(16, 16)]),
            (2, false, _) => split(2, 16),
            (3, false, _) => split(1, 32),
            (2, true, 1) => split(1, 30),
            (2, true, 2) => split(2, 15),
            (2, true, 3) => split(3, 10),
            (3, true, 0) => split(5, 6),
            (3, true, 1) => split(6, 5),
            (3, true, 2) => split(7, 4),
            _ => return Err(bad_input!("the compressed samples are corrupt")),
        }
        Ok(())
    }
}
