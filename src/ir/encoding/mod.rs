//! The stored form of one file's IR. `docs/formats.md` describes it.

mod version1;
mod wire;

use std::fmt;

use miniz_oxide::{deflate, inflate};
use wire::{Input, Output, Wire};

use super::compact::compact;
use super::program::Program;
use super::verify::verify;

/// Never a name that starts with `.lock`: AVR linker scripts put those in the chip's lock bits.
pub const NOTE_SECTION: &str = ".note.lockless";
pub const NOTE_OWNER: &str = "Lockless";
pub const NOTE_TYPE: u32 = 0x4c4b_4952;

const MAGIC: [u8; 4] = *b"LKIR";
const VERSION: u32 = 1;
/// Bounds what damaged input can allocate. The IR of a file of 10,000 lines is about 1 MB.
const MAX_UNPACKED_BYTES: usize = 64 << 20;
const COMPRESSION_LEVEL: u8 = 4;

/// Why bytes are not usable IR. Each message gives the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DecodeError {
    Truncated,
    Corrupt(String),
    Newer { version: u32 },
    TooLarge,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        const REBUILD: &str = "delete the file and build it again";
        match self {
            Self::Truncated => write!(formatter, "its Lockless IR is truncated; {REBUILD}"),
            Self::Corrupt(cause) => {
                write!(formatter, "its Lockless IR is corrupt ({cause}); {REBUILD}")
            }
            Self::TooLarge => write!(
                formatter,
                "its Lockless IR unpacks to over {} MB; split its source file",
                MAX_UNPACKED_BYTES >> 20
            ),
            Self::Newer { version } => write!(
                formatter,
                "its Lockless IR has format {version}, and this release reads up to {VERSION}; \
                 upgrade Lockless, or build the file again with this release's plugin"
            ),
        }
    }
}

impl std::error::Error for DecodeError {}

/// Takes one file's program, which has passed [`verify`]. What nothing refers to is left out.
pub fn encode(program: &Program) -> Vec<u8> {
    let mut output = Output::default();
    compact(program.clone(), &|_| true).put(&mut output);
    seal(&output.bytes)
}

fn seal(unpacked: &[u8]) -> Vec<u8> {
    let packed = deflate::compress_to_vec(unpacked, COMPRESSION_LEVEL);
    let length = u32::try_from(packed.len()).expect("one file's IR is smaller than 4 GB");
    let header = [VERSION, length, crc32fast::hash(&packed)].map(u32::to_le_bytes);
    [&MAGIC, header.as_flattened(), &packed].concat()
}

/// The result has passed [`verify`].
pub fn decode(bytes: &[u8]) -> Result<Program, DecodeError> {
    let unpacked = unseal(bytes)?;
    let mut input = Input::new(&unpacked);
    let program = Program::get(&mut input).filter(|_| input.is_empty());
    let program = program.ok_or_else(|| corrupt("it does not follow its format"))?;
    verify(&program).map_err(|error| corrupt(&error.to_string()))?;
    Ok(program)
}

fn unseal(mut bytes: &[u8]) -> Result<Vec<u8>, DecodeError> {
    let mut word = || {
        let (word, rest) = bytes.split_first_chunk::<4>().ok_or(DecodeError::Truncated)?;
        bytes = rest;
        Ok(u32::from_le_bytes(*word))
    };
    if word()?.to_le_bytes() != MAGIC {
        return Err(corrupt("it does not start as IR does"));
    }
    match word()? {
        0 => return Err(corrupt("it has no format version")),
        VERSION => {}
        version => return Err(DecodeError::Newer { version }),
    }
    let (length, checksum) = (word()? as usize, word()?);
    if bytes.len() < length {
        return Err(DecodeError::Truncated);
    }
    if bytes.len() > length || crc32fast::hash(bytes) != checksum {
        return Err(corrupt("its checksum is wrong"));
    }
    inflate::decompress_to_vec_with_limit(bytes, MAX_UNPACKED_BYTES).map_err(|error| {
        match error.status {
            inflate::TINFLStatus::HasMoreOutput => DecodeError::TooLarge,
            _ => corrupt("it does not unpack"),
        }
    })
}

fn corrupt(cause: &str) -> DecodeError {
    DecodeError::Corrupt(cause.to_owned())
}
