//! Joins the programs of several files into one, by the linker's rules.

mod calls;
mod error;
mod join;
mod resolve;
mod statics;

pub use error::LinkError;
pub use join::LinkUnit;

use super::compact::compact;
use super::program::{ForeignCode, Platform, Program};

/// Takes the units in the linker's order. As there, the order decides only between weak or inline
/// definitions, and when start-up code runs.
///
/// A function that `foreign` defines overrides a weak or inline one. A weak reference to a function
/// that nothing defines becomes null. Afterwards no two symbols have the same link name.
pub fn link(units: Vec<LinkUnit>, mut foreign: Vec<ForeignCode>) -> Result<Program, LinkError> {
    let platform = common_platform(&units)?;
    let mut joined = join::join(units, platform);
    statics::rename_apart(&mut joined, &foreign);
    let resolution = resolve::resolve(&mut joined, &foreign)?;
    let mut program = joined.program;
    calls::adapt(&mut program, &resolution);
    resolution.apply(&mut program);
    let program = compact(program, &|item| resolution.stands(item));
    foreign.sort_by(|left, right| left.origin.cmp(&right.origin));
    Ok(Program { foreign: Some(foreign), ..program })
}

/// A unit that names no device, or only a family such as `avr5`, fits any.
fn common_platform(units: &[LinkUnit]) -> Result<Platform, LinkError> {
    let is_generic = |platform: &Platform| {
        platform.device.is_empty()
            || platform.device.strip_prefix(&platform.architecture).is_some_and(|family| {
                family == "tiny" || family.trim_start_matches("xmega").parse::<u8>().is_ok()
            })
    };
    let specific = units.iter().find(|unit| !is_generic(&unit.program.platform));
    let first = specific.or(units.first()).ok_or(LinkError::Empty)?;
    let platform = &first.program.platform;
    for unit in units {
        let mut other = unit.program.platform.clone();
        if is_generic(&other) {
            other.device.clone_from(&platform.device);
        }
        if other != *platform {
            let describe = |it: &Platform| match other.int_bits == platform.int_bits {
                true => format!("{} {}", it.architecture, it.device),
                false => {
                    format!("{} {} with a {}-bit int", it.architecture, it.device, it.int_bits)
                }
            };
            return Err(LinkError::DifferentDevices {
                origins: [first.origin.clone(), unit.origin.clone()],
                devices: [describe(platform), describe(&unit.program.platform)],
            });
        }
    }
    Ok(platform.clone())
}
