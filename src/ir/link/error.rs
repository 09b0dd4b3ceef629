//! Why units do not make a program.

use std::fmt;

/// Each message gives the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkError {
    Empty,
    /// Each place is a file with the position of its definition.
    DefinedTwice {
        name: String,
        places: [String; 2],
    },
    DifferentDevices {
        origins: [String; 2],
        devices: [String; 2],
    },
}

impl fmt::Display for LinkError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        const ONE_PROGRAM: &str = "give the files of one program at a time";
        match self {
            Self::Empty => write!(formatter, "there is no C or C++ code to analyse"),
            Self::DefinedTwice { name, places: [first, second] } => write!(
                formatter,
                "'{name}' is defined twice, in {first} and in {second}; {ONE_PROGRAM}"
            ),
            Self::DifferentDevices { origins, devices } => write!(
                formatter,
                "{} was compiled for {} and {} for {}; compile both with the same -mmcu or \
                 -mcpu, or {ONE_PROGRAM}",
                origins[0], devices[0], origins[1], devices[1]
            ),
        }
    }
}

impl std::error::Error for LinkError {}
