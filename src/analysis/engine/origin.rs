//! The access that a sequel starts from.

use super::probe_vars::{NUMBER, Purpose};
use crate::analysis::facts::Window;
use crate::analysis::vars::Vars;
use crate::domain::{Congruence, Int, Linear};
use crate::ir::ObjectId;

/// Its offset is `scale` times the origin variable, plus `start`.
#[derive(Clone, Copy)]
pub struct Origin {
    pub object: ObjectId,
    pub scale: i128,
    pub start: i128,
    pub bytes: i128,
}

impl Origin {
    pub fn offset(self, vars: Vars) -> Linear {
        Linear::var(vars.origin()).times(self.scale).shifted(self.start)
    }

    /// The same window, in which handlers show only the accesses that can meet the origin. There is
    /// none if regions tell as much.
    pub fn filter(self, window: &Window, vars: Vars) -> Option<Window> {
        let mut state = window.state.clone();
        state.remove_from(vars.ghost(0), &|var| var == vars.origin());
        state.is_related(vars.origin()).then_some(())?;
        let (form, probe) = (self.offset(vars), vars.probe());
        let (low, high) = state.bounds(&form);
        let exactly = Congruence { form: form.clone(), modulus: 0 };
        state.assign_congruent(
            probe.offset,
            Int::range(NUMBER, low, high)?.into(),
            &form,
            &exactly,
        );
        probe.aim(&mut state, self.object, self.bytes, Purpose::Filter);
        let (direct, runs) = Default::default();
        Some(Window { state, direct, runs, ..*window })
    }
}
