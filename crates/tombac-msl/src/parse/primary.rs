//! Operands: literals, names, constructions, lists, folds and lambdas.

use std::sync::Arc;

use super::Parser;
use super::lookahead::is_type_keyword;
use super::name::{Role, plain_name};
use super::scope::ScopeKind;
use super::specifier::plain_type;
use crate::ast::{
    BaseType, BinaryOp, Capture, CaptureMode, CastKind, Designator, Expr, ExprKind, Function,
    FunctionBody, FunctionKind, Ident, Initializer, Lambda, ListItem, Qualifiers, Specifiers,
    UnaryOp,
};
use crate::ir::Scalar;
use crate::lex::Kind;
use crate::lex::literal::{self, Number};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::stdlib::NameKind;
use crate::symbol::Symbol;

pub(super) fn node(kind: ExprKind, span: Span) -> Arc<Expr> {
    Arc::new(Expr { kind, span })
}

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Result<Arc<Expr>> {
        use Kind::*;
        let start = self.span();
        let kind = match self.kind() {
            Number | Character | True | False | Nullptr | This => self.literal()?,
            // A literal is UTF-8 with or without that prefix.
            Identifier if self.peek(1) == String && self.eat_word("u8") => {
                ExprKind::String(self.string()?)
            }
            String => ExprKind::String(self.string()?),
            Identifier | Scope | Operator => self.named_operand()?,
            Decltype if self.kind_at(self.after_group(self.position + 1)) == Scope => {
                self.named_operand()?
            }
            OpenParen if self.peek(1) == OpenBrace => {
                ExprKind::Statements(self.enclosed(CloseParen, Self::block)?)
            }
            OpenParen => self.enclosed(CloseParen, Self::inside_parentheses)?,
            OpenBracket => self.lambda()?,
            StaticCast => self.named_cast(CastKind::Static)?,
            ReinterpretCast => self.named_cast(CastKind::Reinterpret)?,
            ConstCast => self.named_cast(CastKind::Const)?,
            kind if is_type_keyword(kind) || matches!(kind, Typename | Decltype) => {
                ExprKind::Construct(self.simple_type()?.0, self.direct_initializer()?)
            }
            Delete => return Err(Problem::error(start, "'delete' is not supported in Metal")),
            _ => return Err(self.expected("an expression")),
        };
        Ok(node(kind, self.since(start)))
    }

    fn literal(&mut self) -> Result<ExprKind> {
        let token = self.advance();
        let fault = |message| Problem::error(token.span, message);
        let spelling = self.literals.spelling(&token);
        Ok(match token.kind {
            Kind::Number => match literal::number(spelling).map_err(fault)? {
                Number::Int(value, scalar) => ExprKind::Int(value, scalar),
                Number::Float(value, scalar) => ExprKind::Float(value, scalar),
            },
            Kind::Character => {
                let (value, scalar) = literal::character(spelling).map_err(fault)?;
                ExprKind::Int(value, scalar)
            }
            Kind::Nullptr => ExprKind::Nullptr,
            Kind::This => ExprKind::This,
            kind => ExprKind::Int((kind == Kind::True).into(), Scalar::Bool),
        })
    }

    /// One or more string literals, joined.
    pub(super) fn string(&mut self) -> Result<Vec<u8>> {
        if !self.at(Kind::String) {
            return Err(self.expected("a string"));
        }
        let mut text = Vec::new();
        while self.at(Kind::String) {
            let token = self.advance();
            text.extend(literal::unescape(self.literals.spelling(&token)));
        }
        Ok(text)
    }

    fn named_operand(&mut self) -> Result<ExprKind> {
        let parsed = self.name(Role::Operand)?;
        self.lint_operand(&parsed);
        let is_type = parsed.meaning.map(|meaning| meaning.kind.is_type());
        let constructs = match self.kind() {
            Kind::OpenParen => is_type == Some(true),
            Kind::OpenBrace => is_type != Some(false),
            _ => false,
        };
        if !constructs {
            return Ok(ExprKind::Name(parsed.name));
        }
        let span = parsed.name.span;
        Ok(ExprKind::Construct(
            plain_type(BaseType::Named(parsed.name), span),
            self.direct_initializer()?,
        ))
    }

    /// `(arguments)` or `{list}`
    pub(super) fn direct_initializer(&mut self) -> Result<Initializer> {
        match self.kind() {
            Kind::OpenParen => Ok(Initializer::Parens(self.arguments()?)),
            Kind::OpenBrace => Ok(Initializer::Braces(self.braced_list()?)),
            _ => Err(self.expected("'(' or '{' to construct a value")),
        }
    }

    fn named_cast(&mut self, kind: CastKind) -> Result<ExprKind> {
        self.advance();
        self.require(Kind::Less)?;
        let ty = self.enclosed(Kind::Greater, Self::type_id)?;
        Ok(ExprKind::Cast(kind, ty, self.parenthesized(Self::expression)?))
    }

    /// An expression or a fold.
    fn inside_parentheses(&mut self) -> Result<ExprKind> {
        if self.eat(Kind::Ellipsis) {
            let op = self.fold_operator()?;
            return Ok(ExprKind::Fold { left: None, op, right: Some(self.unary()?) });
        }
        let inner = self.expression()?;
        if self.binary_operator().is_none() && !self.at(Kind::Comma) {
            return Ok(ExprKind::Paren(inner));
        }
        let op = self.fold_operator()?;
        self.expect(Kind::Ellipsis)?;
        let mut right = None;
        if !self.at(Kind::CloseParen) {
            let span = self.span();
            if self.fold_operator()? != op {
                return Err(Problem::error(
                    span,
                    "the operators of a fold expression must be the same",
                ));
            }
            right = Some(self.unary()?);
        }
        Ok(ExprKind::Fold { left: Some(inner), op, right })
    }

    fn fold_operator(&mut self) -> Result<BinaryOp> {
        if self.eat(Kind::Comma) {
            return Ok(BinaryOp::Comma);
        }
        let (op, _, length) = self.binary_operator().ok_or_else(|| self.expected("an operator"))?;
        self.position += length;
        Ok(op)
    }

    pub(super) fn braced_list(&mut self) -> Result<Arc<Expr>> {
        let start = self.span();
        let items = self.list(Kind::CloseBrace, Self::list_item)?;
        Ok(node(ExprKind::List(items), self.since(start)))
    }

    fn list_item(&mut self) -> Result<ListItem> {
        let after_brackets = self.kind_at(self.after_group(self.position));
        let designator = if self.eat(Kind::Dot) {
            Designator::Field(self.ident()?)
        } else if self.at(Kind::OpenBracket)
            && !matches!(after_brackets, Kind::OpenParen | Kind::OpenBrace)
        {
            self.enclosed(Kind::CloseBracket, |parser| {
                let first = parser.conditional()?;
                Ok(match parser.eat(Kind::Ellipsis) {
                    true => Designator::Range(first, parser.conditional()?),
                    false => Designator::Index(first),
                })
            })?
        } else {
            return Ok(ListItem { designator: None, value: self.argument()? });
        };
        let start = self.span();
        let value = match self.kind() {
            Kind::Dot | Kind::OpenBracket => {
                let inner = self.nested(Self::list_item)?;
                node(ExprKind::List(vec![inner]), self.since(start))
            }
            Kind::OpenBrace => self.braced_list()?,
            _ => self.expect(Kind::Assign).and_then(|()| self.assignment())?,
        };
        Ok(ListItem { designator: Some(designator), value })
    }

    fn lambda(&mut self) -> Result<ExprKind> {
        let (start, first, outer) = (self.span(), self.position, self.scopes.current());
        self.lint_version(start, "a lambda", crate::versions::LAMBDAS);
        self.scopes.open(ScopeKind::Block);
        let mut default_capture = None;
        let captures =
            self.list(Kind::CloseBracket, |parser| parser.capture(&mut default_capture))?;
        let parameters = if self.at(Kind::OpenParen) { self.parameters()? } else { Vec::new() };
        let mut specifiers =
            Specifiers { is_mutable: self.eat(Kind::Mutable), ..Specifiers::default() };
        specifiers.is_constexpr = self.eat(Kind::Constexpr);
        specifiers.is_mutable |= self.eat(Kind::Mutable);
        let mut attributes = Vec::new();
        let signature = self.signature(&mut attributes)?;
        let span = self.since(start);
        let body = self.body()?;
        self.scopes.resume(outer);
        let function = Arc::new(Function {
            specifiers,
            kind: FunctionKind::Ordinary,
            name: plain_name(Ident { symbol: Symbol::new("operator()"), span: start }),
            result: plain_type(BaseType::Auto, start),
            trailing_result: signature.trailing_result,
            parameters,
            qualifiers: Qualifiers { is_const: !specifiers.is_mutable, ..signature.qualifiers },
            ref_qualifier: None,
            attributes,
            member_initializers: Vec::new(),
            body: FunctionBody::Defined(body),
            span,
        });
        let captures = captures.into_iter().flatten().collect();
        let tokens = default_capture.iter().flat_map(|_| &self.tokens[first..self.position]);
        let words = tokens.filter_map(|token| token.word).collect();
        Ok(ExprKind::Lambda(Arc::new(Lambda { default_capture, captures, function, words })))
    }

    /// Yields nothing for `this` and for a default capture.
    fn capture(&mut self, default: &mut Option<CaptureMode>) -> Result<Option<Capture>> {
        if self.at(Kind::Star) && self.peek(1) == Kind::This {
            self.advance();
            let name = Ident { symbol: Symbol::new("this"), span: self.advance().span };
            let object =
                node(ExprKind::Unary(UnaryOp::Deref, node(ExprKind::This, name.span)), name.span);
            return Ok(Some(Capture { name, mode: CaptureMode::Copy, initializer: Some(object) }));
        }
        if self.eat(Kind::This) {
            return Ok(None);
        }
        let mode = if self.eat(Kind::Amp) { CaptureMode::Reference } else { CaptureMode::Copy };
        if self.eat(Kind::Assign) || (mode == CaptureMode::Reference && !self.at(Kind::Identifier))
        {
            *default = Some(mode);
            return Ok(None);
        }
        let name = self.ident()?;
        self.eat(Kind::Ellipsis);
        let initializer = self.eat(Kind::Assign).then(|| self.assignment()).transpose()?;
        self.scopes.declare(name.symbol, NameKind::Variable.into());
        Ok(Some(Capture { name, mode, initializer }))
    }
}
