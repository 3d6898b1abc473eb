//! What comes before a declarator: storage classes, qualifiers, address spaces and the base type.

use std::sync::Arc;

use super::Parser;
use super::lookahead::is_type_keyword;
use super::name::Role;
use super::scope::{ScopeId, ScopeKind};
use crate::ast::{AddressSpace, Attribute, BaseType, Qualifiers, Specifiers, TypeExpr};
use crate::ir::Scalar;
use crate::lex::Kind;
use crate::problem::{Problem, Result};
use crate::source::Span;

/// Qualifiers that are not reserved, since shaders also use these words as names.
const CONTEXTUAL_QUALIFIERS: [&str; 7] = [
    "coherent",
    "global",
    "local",
    "object_data",
    "ray_data",
    "restrict",
    "threadgroup_imageblock",
];

/// The part of a declaration that its declarators share.
pub(super) struct Head {
    pub specifiers: Specifiers,
    pub base: TypeExpr,
    /// False before the name of a constructor, destructor or conversion function.
    pub has_type: bool,
    /// The members of the base type, where they are known.
    pub members: Option<ScopeId>,
    pub attributes: Vec<Attribute>,
}

/// Whether a declaration may lack a type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TypeIs {
    Required,
    Optional,
}

impl Parser<'_> {
    pub(super) fn head(&mut self, mut attributes: Vec<Attribute>, type_is: TypeIs) -> Result<Head> {
        let start = self.span();
        let (mut specifiers, mut qualifiers) = (Specifiers::default(), Qualifiers::default());
        let (mut base, mut members, mut keywords) = (None, None, TypeKeywords::default());
        let mut span = None;
        // Specifiers, qualifiers and the words of a type may come in any order. The first name
        // after a complete type belongs to the declarator.
        loop {
            self.attributes(&mut attributes)?;
            let (kind, here) = (self.kind(), self.span());
            let has_type = base.is_some() || keywords.count > 0;
            if let Some(flag) = specifier_flag(&mut specifiers, kind) {
                *flag = true;
                self.advance();
                continue;
            // `kernel`, `vertex` and `fragment` count as attributes, unless they are the name that
            // is being declared.
            } else if kind == Kind::Stage && !self.ends_declarator(self.position + 1) {
                let name = self.any_word().ok_or_else(|| self.expected("a type"))?;
                attributes.push(Attribute { name, arguments: Vec::new(), span: name.span });
                continue;
            } else if self.is_qualifier_at(self.position, has_type) {
                self.qualifier(&mut qualifiers)?;
            } else if is_type_keyword(kind) && base.is_none() {
                keywords.add(kind);
                self.advance();
            } else if has_type || (type_is == TypeIs::Optional && self.at_typeless_function()) {
                break;
            } else {
                let (ty, scope) = self.named_type()?;
                (base, members) = (Some(ty), scope);
            }
            span = Some(self.since(span.unwrap_or(here)));
        }
        let span = span.unwrap_or(start);
        let has_type = base.is_some() || keywords.count > 0;
        let base = match base {
            Some(base) => base,
            None => keywords.resolve(span)?,
        };
        let base = TypeExpr { qualifiers, ..plain_type(base, span) };
        Ok(Head { specifiers, base, has_type, members, attributes })
    }

    /// A base type that is not spelt with type keywords.
    fn named_type(&mut self) -> Result<(BaseType, Option<ScopeId>)> {
        match self.kind() {
            Kind::Struct | Kind::Class | Kind::Union => self.nested(Self::class),
            Kind::Enum => self.nested(Self::enumeration),
            Kind::Decltype if self.peek(2) == Kind::Auto && self.peek(3) == Kind::CloseParen => {
                self.position += 4;
                Ok((BaseType::DecltypeAuto, None))
            }
            Kind::Decltype if self.kind_at(self.after_group(self.position + 1)) != Kind::Scope => {
                Ok((BaseType::Decltype(self.decltype_operand()?), None))
            }
            Kind::Typename | Kind::Identifier | Kind::Scope | Kind::Decltype => {
                self.eat(Kind::Typename);
                let parsed = self.name(Role::Declared)?;
                Ok((
                    BaseType::Named(parsed.name),
                    parsed.meaning.and_then(|meaning| meaning.members),
                ))
            }
            _ => Err(self.expected("a type")),
        }
    }

    /// A type with no declarator and no qualifiers, as in `float(x)` or a list of bases.
    pub(super) fn simple_type(&mut self) -> Result<(TypeExpr, Option<ScopeId>)> {
        let start = self.span();
        let mut keywords = TypeKeywords::default();
        while is_type_keyword(self.kind()) {
            keywords.add(self.advance().kind);
        }
        let (base, members) = match keywords.count {
            0 => self.named_type()?,
            _ => (keywords.resolve(self.since(start))?, None),
        };
        Ok((plain_type(base, self.since(start)), members))
    }

    /// Whether the name of a constructor, destructor or conversion function starts here.
    fn at_typeless_function(&self) -> bool {
        if matches!(self.kind(), Kind::Operator | Kind::Tilde) {
            return true;
        }
        if !matches!(self.peek(1), Kind::OpenParen | Kind::Scope | Kind::Less) {
            return false;
        }
        let Some((end, _)) = self.scan_name(self.position) else { return false };
        if self.kind_at(end) == Kind::Scope {
            return true;
        }
        if self.kind_at(end) != Kind::OpenParen || self.is_grouping_at(end) {
            return false;
        }
        let last = self.token_at(end - 1).word;
        let is_own_name = self.scopes.owner_kind() == ScopeKind::Class(self.token().word);
        let mut qualifiers = self.tokens[self.position..end - 1].iter();
        is_own_name || (last.is_some() && qualifiers.any(|token| token.word == last))
    }

    /// Whether the token at `position` is `const`, an address space or the like.
    pub(super) fn is_qualifier_at(&self, position: usize, follows_type: bool) -> bool {
        use Kind::*;
        let token = self.token_at(position);
        match token.kind {
            Const | Volatile => true,
            // In `float constant = 1;` the word is meant as a name, and is refused as one.
            Device | Constant | Thread | Threadgroup => {
                !follows_type
                    || self.kind_at(position + 1) != Assign
                    || matches!(self.kind_at(position + 2), Default | Delete)
            }
            Identifier if CONTEXTUAL_QUALIFIERS.contains(&token.word_text()) => {
                let is_placed = match self.kind_at(position + 1) {
                    Star | Amp => follows_type,
                    OpenBrace => {
                        follows_type && matches!(self.kind_at(position - 1), CloseParen | Const)
                    }
                    OpenParen => {
                        (matches!(self.kind_at(position + 2), Device | Threadgroup)
                            || self.token_at(position + 2).word_text() == "system")
                            && self.kind_at(position + 3) == CloseParen
                    }
                    Identifier | Const | Volatile | Device | Struct | Typename => true,
                    next => is_type_keyword(next),
                };
                let meaning = token.word.and_then(|word| self.scopes.find(word));
                is_placed && meaning.is_none_or(|meaning| !meaning.kind.is_type())
            }
            _ => false,
        }
    }

    fn ends_declarator(&self, position: usize) -> bool {
        use Kind::*;
        matches!(self.kind_at(position), Assign | Semicolon | Comma | CloseParen | Dot | OpenParen)
    }

    /// Takes the qualifiers that follow a `*` or a method's parameters.
    pub(super) fn qualifiers(&mut self, qualifiers: &mut Qualifiers) -> Result<()> {
        while self.is_qualifier_at(self.position, true) {
            self.qualifier(qualifiers)?;
        }
        Ok(())
    }

    fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> Result<()> {
        let token = self.advance();
        let space = match (token.kind, token.word_text()) {
            (Kind::Thread, _) => AddressSpace::Thread,
            (Kind::Device, _) => AddressSpace::Device,
            (Kind::Constant, _) => AddressSpace::Constant,
            (Kind::Threadgroup, _) => AddressSpace::Threadgroup,
            (_, "global") => self.pre_release(token.span, "global", "device", AddressSpace::Device),
            (_, "local") => {
                self.pre_release(token.span, "local", "threadgroup", AddressSpace::Threadgroup)
            }
            (_, "coherent") if self.at(Kind::OpenParen) => {
                self.skip_group();
                return Ok(());
            }
            (Kind::Const | Kind::Volatile, _) | (_, "coherent" | "restrict") => {
                qualifiers.is_const |= token.kind == Kind::Const;
                // `__restrict` is a token of the same kind.
                qualifiers.is_volatile |= token.word_text() == "volatile";
                return Ok(());
            }
            (_, word) => {
                let index = AddressSpace::UNSUPPORTED.iter().position(|name| *name == word);
                AddressSpace::Unsupported(index.unwrap_or_default() as u8)
            }
        };
        // `thread device T* p` is found in shipped kernels, and means `device T* p`.
        if qualifiers
            .space
            .replace(space)
            .is_some_and(|earlier| earlier != space && earlier != AddressSpace::Thread)
        {
            return Err(Problem::error(token.span, "multiple address spaces specified for type"));
        }
        Ok(())
    }

    fn pre_release(
        &mut self,
        span: Span,
        old: &str,
        new: &str,
        space: AddressSpace,
    ) -> AddressSpace {
        self.report(*Problem::leniency(
            span,
            format!("'{old}' is a pre-release spelling; write '{new}'"),
        ));
        space
    }
}

pub(super) fn plain_type(base: BaseType, span: Span) -> TypeExpr {
    TypeExpr { base: Arc::new(base), qualifiers: Qualifiers::default(), derived: Vec::new(), span }
}

fn specifier_flag(specifiers: &mut Specifiers, kind: Kind) -> Option<&mut bool> {
    Some(match kind {
        Kind::Static => &mut specifiers.is_static,
        Kind::Extern => &mut specifiers.is_extern,
        Kind::Inline => &mut specifiers.is_inline,
        Kind::Constexpr => &mut specifiers.is_constexpr,
        Kind::Typedef => &mut specifiers.is_typedef,
        Kind::Explicit => &mut specifiers.is_explicit,
        Kind::Friend => &mut specifiers.is_friend,
        Kind::Mutable => &mut specifiers.is_mutable,
        _ => return None,
    })
}

/// The words of a type such as `unsigned long int`, which may come in any order.
#[derive(Default)]
struct TypeKeywords {
    count: usize,
    longs: usize,
    has_int: bool,
    sign: Option<Kind>,
    other: Option<Kind>,
}

impl TypeKeywords {
    fn add(&mut self, kind: Kind) {
        self.count += 1;
        match kind {
            Kind::Long => self.longs += 1,
            Kind::Int => self.has_int = true,
            Kind::Signed | Kind::Unsigned => self.sign = Some(kind),
            _ => self.other = Some(kind),
        }
    }

    /// No words at all make `void`.
    fn resolve(&self, span: Span) -> Result<BaseType> {
        let integer = |signed, unsigned| {
            BaseType::Scalar(if self.sign == Some(Kind::Unsigned) { unsigned } else { signed })
        };
        let (sign, int) = (usize::from(self.sign.is_some()), usize::from(self.has_int));
        let (base, words) = match self.other {
            None if self.count == 0 => (BaseType::Void, 0),
            None if self.longs == 0 => (integer(Scalar::I32, Scalar::U32), sign + int),
            None => (integer(Scalar::I64, Scalar::U64), sign + int + self.longs.min(2)),
            Some(Kind::Short) => (integer(Scalar::I16, Scalar::U16), sign + int + 1),
            Some(Kind::Char) if self.sign == Some(Kind::Signed) => (BaseType::SignedChar, 2),
            Some(Kind::Char) => (integer(Scalar::I8, Scalar::U8), sign + 1),
            Some(Kind::Double) => (BaseType::Double, self.longs.min(1) + 1),
            Some(Kind::Float) => (BaseType::Scalar(Scalar::F32), 1),
            Some(Kind::Half) => (BaseType::Scalar(Scalar::F16), 1),
            Some(Kind::Bfloat) => (BaseType::Scalar(Scalar::BF16), 1),
            Some(Kind::Bool) => (BaseType::Scalar(Scalar::Bool), 1),
            Some(Kind::Auto) => (BaseType::Auto, 1),
            Some(_) => (BaseType::Void, 1),
        };
        if words != self.count {
            return Err(Problem::error(span, "these type keywords cannot be combined"));
        }
        Ok(base)
    }
}
