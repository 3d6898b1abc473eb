//! Operators, from the comma down to postfix ones, and casts.

use std::sync::Arc;

use super::Parser;
use super::name::Role;
use super::primary::node;
use crate::ast::{BinaryOp, CastKind, Expr, ExprKind, Initializer, TemplateArgument, UnaryOp};
use crate::lex::Kind;
use crate::problem::Result;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Arc<Expr>> {
        self.chain(|parser| {
            let start = parser.span();
            let mut left = parser.assignment()?;
            while parser.at(Kind::Comma) && parser.peek(1) != Kind::Ellipsis {
                parser.advance();
                let right = parser.assignment()?;
                parser.link()?;
                left = node(ExprKind::Binary(BinaryOp::Comma, left, right), parser.since(start));
            }
            Ok(left)
        })
    }

    /// An expression without a comma, or a braced list.
    pub(super) fn assignment(&mut self) -> Result<Arc<Expr>> {
        if self.at(Kind::OpenBrace) {
            return self.braced_list();
        }
        let start = self.span();
        let target = self.conditional()?;
        let op = self.kind().assigning_operator();
        if op.is_none() && !self.at(Kind::Assign) {
            return Ok(target);
        }
        self.advance();
        let value = self.nested(Self::assignment)?;
        Ok(node(ExprKind::Assign(op, target, value), self.since(start)))
    }

    pub(super) fn conditional(&mut self) -> Result<Arc<Expr>> {
        let start = self.span();
        let condition = self.binary(1)?;
        if !self.eat(Kind::Question) {
            return Ok(condition);
        }
        let then = (!self.at(Kind::Colon)).then(|| self.nested(Self::expression)).transpose()?;
        self.expect(Kind::Colon)?;
        let otherwise = self.nested(Self::assignment)?;
        Ok(node(ExprKind::Conditional(condition, then, otherwise), self.since(start)))
    }

    fn binary(&mut self, loosest: u8) -> Result<Arc<Expr>> {
        self.chain(|parser| {
            let start = parser.span();
            let mut left = parser.unary()?;
            while parser.at_pointed_member() {
                let is_arrow = parser.advance().kind == Kind::Arrow;
                parser.advance();
                let pointer = parser.unary()?;
                parser.link()?;
                left = node(
                    ExprKind::PointedMember { base: left, is_arrow, pointer },
                    parser.since(start),
                );
            }
            while let Some((op, precedence, length)) = parser.binary_operator()
                && precedence >= loosest
                && parser.peek(length) != Kind::Ellipsis
            {
                parser.position += length;
                let right = parser.binary(precedence + 1)?;
                parser.link()?;
                left = node(ExprKind::Binary(op, left, right), parser.since(start));
            }
            Ok(left)
        })
    }

    /// Whether `.*` or `->*` stands here. Each is two tokens.
    fn at_pointed_member(&self) -> bool {
        matches!(self.kind(), Kind::Dot | Kind::Arrow) && self.peek(1) == Kind::Star
    }

    /// The operator that stands here, its precedence, and how many tokens it takes.
    pub(super) fn binary_operator(&self) -> Option<(BinaryOp, u8, usize)> {
        let kind = self.kind();
        if self.in_angles && matches!(kind, Kind::Greater | Kind::HalfShift) {
            return None;
        }
        let (op, precedence) = kind.binary_operator()?;
        Some((op, precedence, if kind == Kind::HalfShift { 2 } else { 1 }))
    }

    pub(super) fn unary(&mut self) -> Result<Arc<Expr>> {
        let start = self.span();
        let op = match self.kind() {
            Kind::Plus => UnaryOp::Plus,
            Kind::Minus => UnaryOp::Negate,
            Kind::Bang => UnaryOp::Not,
            Kind::Tilde => UnaryOp::BitNot,
            Kind::Star => UnaryOp::Deref,
            Kind::Amp => UnaryOp::AddressOf,
            Kind::Increment => UnaryOp::PreIncrement,
            Kind::Decrement => UnaryOp::PreDecrement,
            Kind::Sizeof | Kind::Alignof => return self.size_query(),
            Kind::OpenParen if self.at_cast() => return self.c_style_cast(),
            _ => {
                return self.chain(|parser| parser.primary().and_then(|base| parser.postfix(base)));
            }
        };
        self.advance();
        let operand = self.nested(Self::unary)?;
        Ok(node(ExprKind::Unary(op, operand), self.since(start)))
    }

    fn at_cast(&self) -> bool {
        use Kind::*;
        let Some(ty) = self.scan_type(self.position + 1) else { return false };
        // Only a cast can be followed directly by an operand.
        self.kind_at(ty.end) == CloseParen
            && (ty.is_certain || matches!(self.kind_at(ty.end + 1), Identifier | Number))
    }

    fn c_style_cast(&mut self) -> Result<Arc<Expr>> {
        let start = self.span();
        let ty = self.parenthesized(Self::type_id)?;
        if self.at(Kind::OpenBrace) {
            return self.chain(|parser| {
                let literal = ExprKind::Construct(ty, Initializer::Braces(parser.braced_list()?));
                parser.postfix(node(literal, parser.since(start)))
            });
        }
        let operand = self.nested(Self::unary)?;
        Ok(node(ExprKind::Cast(CastKind::CStyle, ty, operand), self.since(start)))
    }

    fn size_query(&mut self) -> Result<Arc<Expr>> {
        let keyword = self.advance();
        if keyword.kind == Kind::Sizeof && self.eat(Kind::Ellipsis) {
            let pack = self.parenthesized(Self::ident)?;
            return Ok(node(ExprKind::PackSize(pack), self.since(keyword.span)));
        }
        let is_whole = !matches!(
            self.kind_at(self.after_group(self.position)),
            Kind::OpenBracket | Kind::Dot | Kind::Arrow
        );
        let operand = Box::new(match self.at(Kind::OpenParen) && is_whole {
            true => self.parenthesized(Self::template_argument)?,
            false => TemplateArgument::Value(self.nested(Self::unary)?),
        });
        let is_size = keyword.kind == Kind::Sizeof;
        let kind = if is_size { ExprKind::SizeOf(operand) } else { ExprKind::AlignOf(operand) };
        Ok(node(kind, self.since(keyword.span)))
    }

    fn postfix(&mut self, mut base: Arc<Expr>) -> Result<Arc<Expr>> {
        let start = base.span;
        loop {
            let kind = match self.kind() {
                Kind::OpenParen => ExprKind::Call(base, self.arguments()?),
                Kind::OpenBracket if !self.is_attribute_at(self.position) => {
                    ExprKind::Index(base, self.enclosed(Kind::CloseBracket, Self::expression)?)
                }
                Kind::Dot | Kind::Arrow if !self.at_pointed_member() => {
                    let is_arrow = self.advance().kind == Kind::Arrow;
                    ExprKind::Member { base, is_arrow, name: self.name(Role::Member)?.name }
                }
                Kind::Increment | Kind::Decrement => {
                    let is_up = self.advance().kind == Kind::Increment;
                    ExprKind::Unary(
                        if is_up { UnaryOp::PostIncrement } else { UnaryOp::PostDecrement },
                        base,
                    )
                }
                _ => return Ok(base),
            };
            self.link()?;
            base = node(kind, self.since(start));
        }
    }

    /// `(arguments)`
    pub(super) fn arguments(&mut self) -> Result<Vec<Arc<Expr>>> {
        self.list(Kind::CloseParen, Self::argument)
    }

    /// An argument or list item, which may expand a pack.
    pub(super) fn argument(&mut self) -> Result<Arc<Expr>> {
        let value = self.assignment()?;
        let span = value.span;
        Ok(if self.eat(Kind::Ellipsis) {
            node(ExprKind::Expansion(value), self.since(span))
        } else {
            value
        })
    }
}
