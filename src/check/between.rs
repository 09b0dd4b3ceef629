//! What handlers can do between two points.

use super::conflict::{self, Conflict};
use super::review::{Point, Review};
use super::walk::{Direction, Then};
use crate::analysis::facts::{Access, Window};

impl<'a> Review<'a> {
    /// The first thing that `find` makes of a window on a path from `earlier` to `later`, other than
    /// the windows of those two, and where that is.
    pub fn between<T>(
        &self,
        earlier: Point,
        later: Point,
        mut find: impl FnMut(Point, &'a Window) -> Option<T>,
    ) -> Option<(Point, T)> {
        let mut found = Vec::new();
        self.graph.walk(later, Direction::Backwards, &mut |at, _, events| {
            if at == earlier || at == later {
                return Then::Turn;
            }
            found.extend(
                events
                    .iter()
                    .filter_map(|event| find(at, event.kind.window()?))
                    .next()
                    .map(|it| (at, it)),
            );
            Then::Go
        });
        // Some paths to `later` may not come from `earlier`.
        let mut reached = None;
        if !found.is_empty() {
            self.graph.walk(earlier, Direction::Forwards, &mut |at, _, _| {
                reached = found.iter().position(|(point, _)| *point == at);
                match reached {
                    Some(_) => Then::Stop,
                    None if at == earlier || at == later => Then::Turn,
                    None => Then::Go,
                }
            });
        }
        reached.map(|index| found.swap_remove(index))
    }

    /// A handler's write that `accept` takes, to the bytes of `access`, after `earlier` and up to
    /// that access at `later`; and where the handler runs.
    pub fn write_between(
        &self,
        earlier: Point,
        later: Point,
        access: &'a Access,
        accept: impl Fn(&Conflict) -> bool,
    ) -> Option<(Point, Conflict<'a>)> {
        let is_taken = |conflict: &Conflict| conflict.touch.access.is_write && accept(conflict);
        let at_access =
            conflict::at(self.facts, access).find(is_taken).map(|conflict| (later, conflict));
        at_access.or_else(|| {
            self.between(earlier, later, |_, window| {
                conflict::in_window(self.facts, access, window).find(is_taken)
            })
        })
    }
}
