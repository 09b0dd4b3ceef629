//! Weak topological order, after Bourdoncle, "Efficient chaotic iteration strategies with
//! widenings" (1993).

use crate::ir::{Id, Table};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Element<I> {
    Node(I),
    /// Every cycle among these nodes passes through the head or through the head of an inner loop.
    Loop(I, Vec<Element<I>>),
}

impl<I: Copy> Element<I> {
    pub fn for_each(&self, visit: &mut impl FnMut(I)) {
        match self {
            Element::Node(node) => visit(*node),
            Element::Loop(head, body) => {
                visit(*head);
                body.iter().for_each(|element| element.for_each(visit));
            }
        }
    }
}

/// Orders the nodes that `roots` reach.
pub fn order<I: Id>(
    successors: &Table<I, Vec<I>>,
    roots: impl IntoIterator<Item = I>,
) -> Vec<Element<I>> {
    let mut search =
        Search { successors, number: successors.map(|_| UNSEEN), stack: Vec::new(), next: 0 };
    let mut reversed = Vec::new();
    for root in roots {
        if search.number[root] == UNSEEN {
            search.visit(root, &mut reversed);
        }
    }
    reversed.reverse();
    reversed
}

const UNSEEN: u32 = 0;
const PLACED: u32 = u32::MAX;

struct Search<'a, I> {
    successors: &'a Table<I, Vec<I>>,
    number: Table<I, u32>,
    stack: Vec<I>,
    next: u32,
}

impl<I: Id> Search<'_, I> {
    /// Returns the lowest number on the stack that `node` reaches.
    fn visit(&mut self, node: I, reversed: &mut Vec<Element<I>>) -> u32 {
        self.next += 1;
        let own = self.next;
        self.number[node] = own;
        let depth = self.stack.len();
        self.stack.push(node);
        let mut lowest = PLACED;
        for &successor in self.successors[node].iter().rev() {
            lowest = lowest.min(match self.number[successor] {
                UNSEEN => self.visit(successor, reversed),
                number => number,
            });
        }
        if lowest < own {
            return lowest;
        }
        for member in self.stack.split_off(depth) {
            self.number[member] = UNSEEN;
        }
        self.number[node] = PLACED;
        if lowest == own {
            let mut body = Vec::new();
            for &successor in self.successors[node].iter().rev() {
                if self.number[successor] == UNSEEN {
                    self.visit(successor, &mut body);
                }
            }
            body.reverse();
            reversed.push(Element::Loop(node, body));
        } else {
            reversed.push(Element::Node(node));
        }
        PLACED
    }
}

#[cfg(test)]
mod tests {
    use super::Element::{Loop, Node};
    use super::*;
    use crate::ir::BlockId;

    #[test]
    fn nests_loops() {
        let edges: [&[u32]; 6] = [&[1], &[2, 5], &[3], &[2, 4], &[1], &[]];
        let graph =
            edges.iter().map(|targets| targets.iter().copied().map(BlockId).collect()).collect();
        let b = BlockId;
        let inner = Loop(b(2), vec![Node(b(3))]);
        assert_eq!(
            order(&graph, [b(0)]),
            [Node(b(0)), Loop(b(1), vec![inner, Node(b(4))]), Node(b(5))]
        );
    }
}
