//! Statements.

use super::Parser;
use super::scope::ScopeKind;
use crate::ast::{CaseLabel, Condition, Stmt, StmtKind};
use crate::lex::Kind;
use crate::problem::{Problem, Result};

impl Parser<'_> {
    /// `{ statements }`
    pub(super) fn block(&mut self) -> Result<Vec<Stmt>> {
        self.scoped(|parser| {
            parser.enclosed(Kind::CloseBrace, |parser| {
                let mut statements = Vec::new();
                parser.items(Kind::CloseBrace, |parser| parser.statement(&mut statements));
                Ok(statements)
            })
        })
    }

    fn scoped<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.scopes.current();
        self.scopes.open(ScopeKind::Block);
        let result = rule(self);
        self.scopes.resume(outer);
        result
    }

    /// Appends one statement; a declaration may yield several nodes.
    fn statement(&mut self, out: &mut Vec<Stmt>) -> Result<()> {
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let start = self.span();
        let kind = match self.kind() {
            Kind::OpenBrace => StmtKind::Block(self.block()?),
            Kind::If => self.scoped(|parser| parser.chain(Self::if_chain))?,
            Kind::While => self.scoped(Self::while_loop)?,
            Kind::Do => self.do_loop()?,
            Kind::For => self.scoped(Self::for_loop)?,
            Kind::Switch => self.scoped(Self::switch)?,
            Kind::Case | Kind::Default => {
                let value =
                    (self.advance().kind == Kind::Case).then(|| self.case_label()).transpose()?;
                self.expect(Kind::Colon)?;
                StmtKind::Case(value)
            }
            Kind::Break | Kind::Continue | Kind::Return => self.jump()?,
            Kind::Semicolon => {
                self.advance();
                StmtKind::Empty
            }
            Kind::Identifier if self.peek(1) == Kind::Colon => {
                return Err(Problem::error(start, "labels and 'goto' are not supported in Metal"));
            }
            _ if self.at_declaration() => {
                let mut declared = Vec::new();
                self.declaration(attributes, &mut declared)?;
                let span = self.since(start);
                out.extend(
                    declared.into_iter().map(|decl| Stmt { kind: StmtKind::Decl(decl), span }),
                );
                return Ok(());
            }
            _ => {
                let expression = self.expression()?;
                self.expect_semicolon("the expression")?;
                StmtKind::Expr(expression)
            }
        };
        out.push(Stmt { kind, span: self.since(start) });
        Ok(())
    }

    fn case_label(&mut self) -> Result<CaseLabel> {
        let first = self.conditional()?;
        let last = self.eat(Kind::Ellipsis).then(|| self.conditional()).transpose()?;
        Ok(CaseLabel { first, last })
    }

    /// One statement with its `case` labels, as one node.
    fn single_statement(&mut self) -> Result<Box<Stmt>> {
        let start = self.span();
        let mut statements = Vec::with_capacity(1);
        self.statement(&mut statements)?;
        while matches!(statements.last(), Some(Stmt { kind: StmtKind::Case(_), .. })) {
            self.statement(&mut statements)?;
        }
        Ok(Box::new(match <[Stmt; 1]>::try_from(statements) {
            Ok([statement]) => statement,
            Err(statements) => Stmt { kind: StmtKind::Block(statements), span: self.since(start) },
        }))
    }

    /// The body of a branch or loop.
    fn substatement(&mut self) -> Result<Box<Stmt>> {
        if self.at(Kind::OpenBrace) {
            return self.single_statement();
        }
        self.nested(|parser| parser.scoped(Self::single_statement))
    }

    fn jump(&mut self) -> Result<StmtKind> {
        let keyword = self.advance().kind;
        let kind = match keyword {
            Kind::Break => StmtKind::Break,
            Kind::Continue => StmtKind::Continue,
            _ if self.at(Kind::Semicolon) => StmtKind::Return(None),
            _ => StmtKind::Return(Some(self.expression()?)),
        };
        self.expect_semicolon(format_args!("the {} statement", keyword.spelling()))?;
        Ok(kind)
    }

    /// A run of `else if` is read by a loop, so that its length is not limited as nesting is.
    fn if_chain(&mut self) -> Result<StmtKind> {
        let mut branches = Vec::new();
        let mut otherwise = loop {
            let start = self.advance().span;
            let is_constexpr = self.eat(Kind::Constexpr);
            let (init, condition) = self.parenthesized(Self::init_and_condition)?;
            branches.push((start, is_constexpr, init, condition, self.substatement()?));
            if !self.eat(Kind::Else) {
                break None;
            } else if !self.at(Kind::If) {
                break Some(self.substatement()?);
            }
            self.link()?;
        };
        for (start, is_constexpr, init, condition, then) in branches.into_iter().rev() {
            let kind = StmtKind::If { is_constexpr, init, condition, then, otherwise };
            otherwise = Some(Box::new(Stmt { kind, span: self.since(start) }));
        }
        Ok(otherwise.map_or(StmtKind::Empty, |statement| statement.kind))
    }

    fn init_and_condition(&mut self) -> Result<(Option<Box<Stmt>>, Condition)> {
        let has_init = self.kind_at(self.end_of_clause()) == Kind::Semicolon;
        let init = has_init.then(|| self.single_statement()).transpose()?;
        Ok((init, self.condition()?))
    }

    /// The position of the first `;`, `)` or unpaired `:` at this level of brackets.
    fn end_of_clause(&self) -> usize {
        let (mut position, mut questions) = (self.position, 0);
        loop {
            match self.kind_at(position) {
                Kind::Question => questions += 1,
                Kind::Colon if questions > 0 => questions -= 1,
                Kind::Colon | Kind::Semicolon | Kind::CloseParen => return position,
                Kind::OpenBrace if self.kind_at(position - 1) == Kind::CloseParen => {
                    return position;
                }
                Kind::CloseBrace | Kind::End => return position,
                _ => {}
            }
            position = self.after_group(position);
        }
    }

    fn condition(&mut self) -> Result<Condition> {
        if !self.at_declaration() {
            return Ok(Condition::Expr(self.expression()?));
        }
        let variable = self.single_variable()?;
        if variable.declarators[0].initializer.is_none() {
            let message = "a variable declared in a condition needs an initializer";
            return Err(Problem::error(variable.span, message));
        }
        Ok(Condition::Decl(variable))
    }

    fn while_loop(&mut self) -> Result<StmtKind> {
        self.advance();
        let condition = self.parenthesized(Self::condition)?;
        Ok(StmtKind::While { condition, body: self.substatement()? })
    }

    fn do_loop(&mut self) -> Result<StmtKind> {
        self.advance();
        let body = self.substatement()?;
        self.expect(Kind::While)?;
        let condition = self.parenthesized(Self::expression)?;
        self.expect_semicolon("the do/while statement")?;
        Ok(StmtKind::DoWhile { body, condition })
    }

    fn for_loop(&mut self) -> Result<StmtKind> {
        self.advance();
        self.require(Kind::OpenParen)?;
        self.position += 1;
        let is_range = self.kind_at(self.end_of_clause()) == Kind::Colon;
        self.position -= 1;
        if is_range {
            let (variable, range) = self.parenthesized(|parser| {
                let variable = parser.single_variable()?;
                parser.expect(Kind::Colon)?;
                Ok((variable, parser.expression()?))
            })?;
            return Ok(StmtKind::RangeFor { variable, range, body: self.substatement()? });
        }
        let (init, condition, step) = self.parenthesized(|parser| {
            let init = parser.single_statement()?;
            let condition =
                (!parser.at(Kind::Semicolon)).then(|| parser.condition()).transpose()?;
            parser.expect(Kind::Semicolon)?;
            let step = (!parser.at(Kind::CloseParen)).then(|| parser.expression()).transpose()?;
            Ok((init, condition, step))
        })?;
        Ok(StmtKind::For { init, condition, step, body: self.substatement()? })
    }

    fn switch(&mut self) -> Result<StmtKind> {
        self.advance();
        let (init, value) = self.parenthesized(Self::init_and_condition)?;
        let body = match *self.substatement()? {
            Stmt { kind: StmtKind::Block(statements), .. } => statements,
            statement => vec![statement],
        };
        Ok(StmtKind::Switch { init, value, body })
    }
}
