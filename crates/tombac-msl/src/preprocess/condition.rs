//! Evaluates the expression of an `#if`.

use super::{MAX_NESTING, Preprocessor, too_deep};
use crate::ast::BinaryOp;
use crate::lex::literal::{self, Number};
use crate::lex::{Kind, Literals, Token};
use crate::problem::{Problem, Result};
use crate::source::Span;

impl Preprocessor<'_> {
    /// A faulty condition is reported, and counts as false.
    pub(super) fn condition(&mut self, tokens: &[Token], directive: Span) -> Result<bool> {
        let end = tokens.last().map_or(directive, |last| last.span).after();
        let mut tokens = self.isolated(tokens, directive, Self::next_operand)?;
        tokens.push(Token::new(Kind::End, end));
        let mut evaluator = Evaluator { rest: &tokens, literals: &self.literals, depth: 0 };
        match evaluator.whole() {
            Ok(value) => Ok(value.bits != 0),
            Err(problem) => self.report(*problem).map(|()| false),
        }
    }

    /// The next expanded token, with `defined X` replaced by its value.
    fn next_operand(&mut self) -> Result<Token> {
        let token = self.next_expanded()?;
        if token.word_text() != "defined" {
            return Ok(token);
        }
        let mut operand = self.next_raw()?;
        let has_parentheses = operand.kind == Kind::OpenParen;
        if has_parentheses {
            operand = self.next_raw()?;
        }
        let Some(name) = operand.word else {
            return Err(Problem::error(token.span, "'defined' needs the name of a macro"));
        };
        if has_parentheses && self.next_raw()?.kind != Kind::CloseParen {
            return Err(Problem::error(operand.span.after(), "missing ')' after 'defined'"));
        }
        let kind = if self.macros.contains_key(&name) { Kind::True } else { Kind::False };
        Ok(Token::new(kind, token.span))
    }
}

/// Arithmetic is 64 bits wide.
#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_unsigned: bool,
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self { bits: value.into(), is_unsigned: false }
    }
}

/// Each method takes `is_live`, which is false in an operand that `&&`, `||` or `?:` passes over.
struct Evaluator<'a> {
    /// Ends with a [`Kind::End`].
    rest: &'a [Token],
    literals: &'a Literals,
    depth: usize,
}

impl Evaluator<'_> {
    fn whole(&mut self) -> Result<Value> {
        let value = self.conditional(true)?;
        match self.rest[0] {
            Token { kind: Kind::End, .. } => Ok(value),
            token => Err(Problem::error(token.span, "expected an operator in the condition")),
        }
    }

    fn conditional(&mut self, is_live: bool) -> Result<Value> {
        let condition = self.binary(1, is_live)?;
        if self.rest[0].kind != Kind::Question {
            return Ok(condition);
        }
        self.advance();
        let holds = condition.bits != 0;
        let then = self.nested(Self::conditional, is_live && holds)?;
        self.expect(Kind::Colon)?;
        let otherwise = self.nested(Self::conditional, is_live && !holds)?;
        let bits = if holds { then.bits } else { otherwise.bits };
        Ok(Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned })
    }

    fn binary(&mut self, loosest: u8, is_live: bool) -> Result<Value> {
        let mut left = self.unary(is_live)?;
        while let Some((op, precedence)) = self.rest[0].kind.binary_operator()
            && precedence >= loosest
        {
            let span = self.advance().span;
            let is_decided = op == if left.bits == 0 { BinaryOp::And } else { BinaryOp::Or };
            let right = self.binary(precedence + 1, is_live && !is_decided)?;
            left = match apply(op, left, right) {
                Some(value) => value,
                None if is_live => return Err(Problem::error(span, "division by zero in #if")),
                None => left,
            };
        }
        Ok(left)
    }

    fn unary(&mut self, is_live: bool) -> Result<Value> {
        let token = self.advance();
        let fault = |message: String| Problem::error(token.span, message);
        Ok(match token.kind {
            Kind::Plus | Kind::Minus | Kind::Tilde | Kind::Bang => {
                let value = self.nested(Self::unary, is_live)?;
                match token.kind {
                    Kind::Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                    Kind::Tilde => Value { bits: !value.bits, ..value },
                    Kind::Bang => (value.bits == 0).into(),
                    _ => value,
                }
            }
            Kind::OpenParen => {
                let value = self.nested(Self::conditional, is_live)?;
                self.expect(Kind::CloseParen)?;
                value
            }
            Kind::Number => {
                let spelling = self.literals.spelling(&token);
                let Number::Int(bits, _) = literal::number(spelling).map_err(fault)? else {
                    return Err(fault("floating point literal in #if".to_owned()));
                };
                Value { bits, is_unsigned: spelling.contains(['u', 'U']) || bits >> 63 != 0 }
            }
            Kind::Character => {
                let (bits, _) =
                    literal::character(self.literals.spelling(&token)).map_err(fault)?;
                Value { bits, is_unsigned: false }
            }
            Kind::True => true.into(),
            Kind::False => false.into(),
            _ if token.word.is_none() => return Err(fault("expected a value in #if".to_owned())),
            _ if self.rest[0].kind == Kind::OpenParen => {
                let name = token.word_text();
                return Err(fault(format!("function-like macro '{name}' is not defined")));
            }
            // A name that is left after expansion is no macro, and counts as 0.
            _ => false.into(),
        })
    }

    fn nested(
        &mut self,
        rule: fn(&mut Self, bool) -> Result<Value>,
        is_live: bool,
    ) -> Result<Value> {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.rest[0].span, "condition"));
        }
        self.depth += 1;
        let value = rule(self, is_live);
        self.depth -= 1;
        value
    }

    fn advance(&mut self) -> Token {
        let token = self.rest[0];
        if token.kind != Kind::End {
            self.rest = &self.rest[1..];
        }
        token
    }

    fn expect(&mut self, kind: Kind) -> Result<()> {
        match self.advance() {
            token if token.kind == kind => Ok(()),
            token => Err(Problem::error(token.span, format!("expected '{}'", kind.spelling()))),
        }
    }
}

/// `None` for a division by zero.
fn apply(op: BinaryOp, left: Value, right: Value) -> Option<Value> {
    let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
    let is_unsigned = left.is_unsigned || (right.is_unsigned && !is_shift);
    let widen = |bits: u64| if is_unsigned { i128::from(bits) } else { i128::from(bits as i64) };
    let (a, b) = (widen(left.bits), widen(right.bits));
    let result = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => a.checked_div(b)?,
        BinaryOp::Rem => a.checked_rem(b)?,
        BinaryOp::Shl => a << b.clamp(0, 64),
        BinaryOp::Shr => a >> b.clamp(0, 64),
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::Comma => b,
        BinaryOp::Eq => return Some((a == b).into()),
        BinaryOp::Ne => return Some((a != b).into()),
        BinaryOp::Lt => return Some((a < b).into()),
        BinaryOp::Le => return Some((a <= b).into()),
        BinaryOp::Gt => return Some((a > b).into()),
        BinaryOp::Ge => return Some((a >= b).into()),
        BinaryOp::And => return Some((a != 0 && b != 0).into()),
        BinaryOp::Or => return Some((a != 0 || b != 0).into()),
    };
    Some(Value { bits: result as u64, is_unsigned })
}
