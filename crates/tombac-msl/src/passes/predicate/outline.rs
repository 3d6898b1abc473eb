//! The statements of a block as a flat table, so that analyses can refer to them by number.

use crate::ir::{Stmt, StmtKind};

/// Statements are numbered in the order of the text, each before those nested in it.
pub(crate) struct Outline<'a> {
    pub nodes: Vec<Node<'a>>,
}

pub(crate) struct Node<'a> {
    pub kind: &'a StmtKind,
    pub parent: Option<usize>,
    /// The number after those of its nested statements.
    pub end: usize,
    /// The number after those of the block that holds it.
    pub block_end: usize,
}

impl<'a> Outline<'a> {
    pub fn of(block: &'a [Stmt]) -> Self {
        let mut outline = Self { nodes: Vec::new() };
        outline.add(block, None);
        outline
    }

    fn add(&mut self, block: &'a [Stmt], parent: Option<usize>) {
        let mut number = self.nodes.len();
        for stmt in block {
            let own = self.nodes.len();
            self.nodes.push(Node { kind: &stmt.kind, parent, end: 0, block_end: 0 });
            stmt.kind.for_each_block(|nested| self.add(nested, Some(own)));
            self.nodes[own].end = self.nodes.len();
        }
        while number < self.nodes.len() {
            self.nodes[number].block_end = self.nodes.len();
            number = self.nodes[number].end;
        }
    }

    /// For each of `count` values, the number of the last statement that uses it.
    pub fn last_uses(&self, count: usize) -> Vec<usize> {
        let mut last = vec![0; count];
        for (number, node) in self.nodes.iter().enumerate() {
            // A loop uses its condition at its end.
            let used_at = if self.is_loop(number) { node.end } else { number };
            node.kind.for_each_operand(|it| last[it.index()] = last[it.index()].max(used_at));
        }
        last
    }

    /// The statements around one, from the inside out.
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        std::iter::successors(self.nodes[node].parent, |&parent| self.nodes[parent].parent)
    }

    pub fn is_loop(&self, node: usize) -> bool {
        matches!(self.nodes[node].kind, StmtKind::Loop { .. })
    }

    /// The loop or switch that a jump belongs to; a return has none.
    pub fn target(&self, jump: usize) -> Option<usize> {
        self.ancestors(jump).find(|&node| {
            matches!(
                (self.nodes[jump].kind, self.nodes[node].kind),
                (StmtKind::Break | StmtKind::Continue, StmtKind::Loop { .. })
                    | (StmtKind::Break, StmtKind::Switch { .. })
            )
        })
    }

    /// The statements that a jump leaves, with its target.
    pub fn path(&self, jump: usize) -> impl Iterator<Item = usize> + Clone {
        let outermost = self.target(jump).unwrap_or(0);
        self.ancestors(jump).take_while(move |&node| node >= outermost)
    }
}
