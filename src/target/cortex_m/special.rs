//! The special registers and the exclusive accesses, which assembly and builtins both reach.

use super::profile::Profile;
use crate::ir::{Action, BinaryOp, Comparison, ExprId, Op, Place, RegId, Scalar, Writer};
use crate::target::hardware::{Bits, Unmapped};

pub const WORD: Scalar = Scalar::unsigned(32);

/// Every device with BASEPRI has its top three bits. A lower value may read as zero, and mask nothing.
const LEAST_CERTAIN_THRESHOLD: u64 = 0x20;

/// Those that mask nothing. The `_ns` ones are of the other security state's program.
const OTHERS: &str = "apsr iapsr eapsr xpsr ipsr epsr iepsr psr msp psp msplim psplim apsr_nzcvq \
    apsr_g apsr_nzcvqg msp_ns psp_ns sp_ns msplim_ns psplim_ns control_ns primask_ns basepri_ns \
    faultmask_ns";

pub struct Core {
    pub profile: Profile,
    pub pointer: Scalar,
    pub unmapped: Unmapped,
    /// The bits of a priority that the device has, if they are known.
    pub implemented: Option<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Special {
    Primask,
    Faultmask,
    Basepri,
    BasepriMax,
    Control,
    Other,
}

impl Special {
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "primask" => Self::Primask,
            "faultmask" => Self::Faultmask,
            "basepri" => Self::Basepri,
            "basepri_max" => Self::BasepriMax,
            "control" => Self::Control,
            name => OTHERS.split(' ').any(|other| other == name).then_some(Self::Other)?,
        })
    }
}

impl Core {
    /// The opposite of PRIMASK.
    pub fn flag(&self) -> Bits {
        Bits { address: self.unmapped.flag(), mask: 1 }
    }

    pub fn if_mainline(&self, bits: Bits) -> Option<Bits> {
        (self.profile == Profile::Mainline).then_some(bits)
    }

    pub fn register(&self, address: u32, out: &mut Writer) -> Place {
        Place::volatile(out.constant(self.pointer, address.into()))
    }

    fn place(&self, special: Special, out: &mut Writer) -> Option<Place> {
        let address = match (special, self.profile) {
            (Special::Primask, _) => self.unmapped.flag(),
            (Special::Control | Special::Other, _) | (_, Profile::Baseline) => return None,
            (Special::Faultmask, _) => self.unmapped.lockout(),
            (Special::Basepri | Special::BasepriMax, _) => self.unmapped.threshold(),
        };
        Some(self.register(address, out))
    }

    pub fn read(&self, special: Special, out: &mut Writer) -> ExprId {
        let Some(place) = self.place(special, out) else { return out.unknown(WORD) };
        let mut byte = out.load(Scalar::BYTE, place);
        if special == Special::Primask {
            byte = out.binary_with(BinaryOp::And, byte, 1);
            byte = out.binary_with(BinaryOp::Xor, byte, 1);
        }
        out.cast(WORD, byte)
    }

    pub fn write(&self, special: Special, value: ExprId, out: &mut Writer) {
        let mask = match special {
            Special::Basepri | Special::BasepriMax => self.implemented.unwrap_or(u8::MAX),
            _ => 1,
        };
        let byte = out.cast(Scalar::BYTE, value);
        let mut byte = out.binary_with(BinaryOp::And, byte, mask.into());
        if special == Special::Control {
            let message = "unprivileged code cannot mask interrupts; assuming that it does not try";
            return out.when(byte, |out| out.emit(Action::Remark(message.into())));
        }
        let Some(place) = self.place(special, out) else { return };
        match special {
            Special::Primask => byte = out.binary_with(BinaryOp::Xor, byte, 1),
            Special::Basepri | Special::BasepriMax if self.implemented.is_none() => {
                let least = out.constant(Scalar::BYTE, LEAST_CERTAIN_THRESHOLD);
                let is_certain = out.compare(Comparison::Ge, byte, least);
                byte = out.binary(BinaryOp::Mul, byte, is_certain);
            }
            _ => {}
        }
        if special != Special::BasepriMax {
            return out.store(place, byte);
        }
        // It only raises the threshold. Less one, zero is the highest number.
        let old = out.load(Scalar::BYTE, place);
        let [new_rank, old_rank] = [byte, old].map(|it| out.binary_with(BinaryOp::Sub, it, 1));
        let is_stricter = out.compare(Comparison::Lt, new_rank, old_rank);
        out.when(is_stricter, |out| out.store(place, byte));
    }

    /// `cpsid` and `cpsie`.
    pub fn mask(&self, special: Special, is_masked: bool, out: &mut Writer) {
        let Some(place) = self.place(special, out) else { return };
        let value = out.constant(Scalar::BYTE, (is_masked != (special == Special::Primask)).into());
        out.store(place, value);
    }
}

pub fn exclusive(address: ExprId) -> Place {
    Place { atomic: true, exclusive: true, ..Place::volatile(address) }
}

/// It may fail at any time, and `status` then gets 1.
pub fn store_exclusive(address: ExprId, value: ExprId, status: RegId, out: &mut Writer) {
    let [address, value] = [address, value].map(|it| match out.body.exprs[it].op {
        Op::Const(_) | Op::Object(_) => it,
        _ => out.keep(it),
    });
    let failure = out.constant(WORD, 1);
    out.assign(status, failure);
    out.maybe(|out| {
        out.store(exclusive(address), value);
        let success = out.constant(WORD, 0);
        out.assign(status, success);
    });
}
