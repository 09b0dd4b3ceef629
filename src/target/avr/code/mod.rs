//! Machine code, which is all that there is of an assembly file.
//!
//! `instruction` decodes it. `scan` finds what it can refer to. To lift a routine, `flow` finds its
//! blocks, `walk` and `execute` run them on symbolic `values`, `pointers` checks that every address is
//! followed, and `emit` writes the IR of the effects and of just the values that those need.

mod arithmetic;
mod calls;
mod emit;
mod execute;
mod flow;
pub mod instruction;
mod machine;
mod pointers;
mod run;
pub mod scan;
mod values;
mod walk;

use super::device::Device;
use crate::target::image::{Image, Lifted, Refusal, Routine};

pub(super) fn lift(device: &Device, image: &Image, routine: &Routine) -> Result<Lifted, Refusal> {
    let blocks = flow::blocks(image, routine.entry)?;
    let mut run = walk::run(device, image, routine, &blocks)?;
    let pointers = pointers::follow(device, image, routine, &mut run)?;
    Ok(emit::emit(image, routine, &blocks, run, &pointers))
}
