//! The hardware: interrupt bits, handlers, inline assembly and library functions (paper, §2.2.2).

mod avr;
mod call;
mod cortex_m;
mod description;
mod hardware;
mod image;
mod interface;
mod libc;
mod literal;
mod msp430;
mod notation;
mod plain;
#[cfg(test)]
mod tests;

pub use avr::code as avr_code;
pub use call::{Hidden, LibraryCall};
pub use cortex_m::machine_code as thumb_code;
pub use description::{DescribedHandler, Description, Masking};
pub use hardware::{Bits, Priority, Quirk, Register, Unmapped, Vector, Width};
pub use image::{CodeAddress, Image, Lifted, Referent, Refusal, Routine, SectionId};
pub use interface::{CONSTRUCTOR_STAGE, Idioms, MemoryMap, SectionMacro, Target};
pub use msp430::machine_code as msp430_code;

use crate::ir::Program;

/// The model of the program's processor or, if there is none, one that relies on the description.
/// Fails with what to do about a processor that has neither.
pub fn select(program: &Program, description: &Description) -> Result<Box<dyn Target>, String> {
    let platform = &program.platform;
    match platform.architecture.as_str() {
        "avr" => Ok(Box::new(avr::Avr::new(platform))),
        "msp430" => Ok(Box::new(msp430::Msp430::new(program))),
        _ if let Some(profile) = cortex_m::Profile::of(platform) => {
            Ok(Box::new(cortex_m::CortexM::new(program, profile)))
        }
        _ if !description.handlers.is_empty() => Ok(Box::new(plain::Plain::new(platform))),
        other => Err(format!(
            "there is no model of '{other}' processors, so nothing was analysed; compile for the \
             firmware's processor, as with --target=avr -mmcu=DEVICE or --target=arm-none-eabi \
             -mcpu=cortex-m4, or describe the platform in lockless.toml: a [[handler]] table with 'function' and 'priority' for each handler, \
             and a [masking] table with the functions that 'enable' and 'disable' them"
        )),
    }
}
