//! Declarators: the pointers, name, array bounds and parameters that follow a base type.

use super::lookahead::Within;
use super::name::{ParsedName, Role};
use super::scope::{ScopeId, ScopeKind};
use super::specifier::{TypeIs, plain_type};
use super::{MAX_NESTING, Parser};
use crate::ast::{Attribute, BaseType, Derived, Parameter, Qualifiers, RefQualifier, TypeExpr};
use crate::lex::Kind;
use crate::problem::{Problem, Result};
use crate::stdlib::NameKind;

/// What a declarator belongs to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// A type alone, with no name.
    Type,
    /// The name is optional.
    Parameter,
    /// Parentheses after the name are parameters.
    Function,
    /// Parentheses after the name may be an initialiser.
    Variable,
}

#[derive(Default)]
pub(super) struct Parts {
    pub name: Option<ParsedName>,
    pub derived: Vec<Derived>,
    pub is_pack: bool,
    pub attributes: Vec<Attribute>,
    /// For the parameter list nearest to the name.
    pub signature: Option<Signature>,
}

/// What belongs to a list of parameters, besides them.
pub(super) struct Signature {
    /// Holds the parameters' names.
    pub scope: ScopeId,
    pub qualifiers: Qualifiers,
    pub ref_qualifier: Option<RefQualifier>,
    pub trailing_result: Option<TypeExpr>,
}

impl Parser<'_> {
    /// A type with no name, as in a cast.
    pub(super) fn type_id(&mut self) -> Result<TypeExpr> {
        Ok(self.type_and_members()?.0)
    }

    pub(super) fn type_and_members(&mut self) -> Result<(TypeExpr, Option<ScopeId>)> {
        let head = self.head(Vec::new(), TypeIs::Required)?;
        let Parts { derived, attributes, .. } = self.declarator(Place::Type)?;
        let derived = with_vector(derived, head.attributes.iter().chain(&attributes));
        Ok((TypeExpr { derived, span: self.since(head.base.span), ..head.base }, head.members))
    }

    /// The type after `operator`, which the parameter list must not join.
    pub(super) fn conversion_type(&mut self) -> Result<TypeExpr> {
        let base = self.head(Vec::new(), TypeIs::Required)?.base;
        let mut parts = Parts::default();
        self.pointers(&mut parts)?;
        Ok(TypeExpr { derived: parts.derived, span: self.since(base.span), ..base })
    }

    pub(super) fn declarator(&mut self, place: Place) -> Result<Parts> {
        let mut parts = Parts::default();
        self.pointers(&mut parts)?;
        parts.is_pack = place == Place::Parameter && self.eat(Kind::Ellipsis);
        let needs_name = matches!(place, Place::Function | Place::Variable);
        let mut inner = Vec::new();
        let has_name = needs_name || place == Place::Parameter && self.at_parenthesized_name();
        if self.is_grouping_at(self.position) || (has_name && self.at(Kind::OpenParen)) {
            let group = self.enclosed(Kind::CloseParen, |parser| parser.declarator(place))?;
            parts.attributes.extend(group.attributes);
            parts.is_pack |= group.is_pack;
            (parts.name, parts.signature, inner) = (group.name, group.signature, group.derived);
        } else if needs_name || (place == Place::Parameter && self.at(Kind::Identifier)) {
            parts.name = Some(self.name(Role::Declared)?);
        }

        let first_suffix = parts.derived.len();
        self.suffixes(place, &mut parts)?;
        parts.derived[first_suffix..].reverse();
        if let (Some(Derived::MemberPointer { object, .. }), Some(signature)) =
            (inner.first_mut(), &parts.signature)
        {
            *object = signature.qualifiers;
        }
        parts.derived.append(&mut inner);
        if parts.derived.len() > MAX_NESTING {
            let message = format!("type nested deeper than the limit of {MAX_NESTING}");
            return Err(Problem::error(self.span(), message));
        }
        Ok(parts)
    }

    fn pointers(&mut self, parts: &mut Parts) -> Result<()> {
        loop {
            self.attributes(&mut parts.attributes)?;
            let class =
                self.scan_member_pointer(self.position).map(|_| self.simple_type()).transpose()?;
            self.position += usize::from(class.is_some());
            let kind = self.kind();
            if !matches!(kind, Kind::Star | Kind::Amp | Kind::AmpAmp) {
                return Ok(());
            }
            self.advance();
            let mut qualifiers = Qualifiers::default();
            self.qualifiers(&mut qualifiers)?;
            parts.derived.push(match kind {
                Kind::Star if let Some((class, _)) = class => Derived::MemberPointer {
                    class: class.into(),
                    qualifiers,
                    object: Qualifiers::default(),
                },
                Kind::Star => Derived::Pointer(qualifiers),
                Kind::Amp => Derived::Reference,
                _ => Derived::RvalueReference,
            });
        }
    }

    fn suffixes(&mut self, place: Place, parts: &mut Parts) -> Result<()> {
        loop {
            self.attributes(&mut parts.attributes)?;
            if self.at(Kind::OpenBracket) {
                let length = self.enclosed(Kind::CloseBracket, |parser| {
                    (!parser.at(Kind::CloseBracket)).then(|| parser.expression()).transpose()
                })?;
                parts.derived.push(Derived::Array(length));
            } else if self.at(Kind::OpenParen) {
                // The parameters of `A::f` may name the members of `A`.
                let outer = self.scopes.current();
                let scope = self.scopes.open(ScopeKind::Block);
                if let Some(ParsedName { within: Within::Scope(owner), .. }) = parts.name {
                    self.scopes.link(scope, owner);
                }
                let has_body = self.kind_at(self.after_group(self.position)) == Kind::OpenBrace;
                if place == Place::Variable && !has_body && !self.is_parameter_list(self.position) {
                    self.scopes.resume(outer);
                    return Ok(());
                }
                let parameters = self.parameters()?;
                let signature = self.signature(&mut parts.attributes)?;
                self.scopes.resume(outer);
                parts.derived.push(Derived::Function(parameters));
                parts.signature.get_or_insert(signature);
            } else {
                return Ok(());
            }
        }
    }

    /// Declares the parameters in the current scope.
    pub(super) fn parameters(&mut self) -> Result<Vec<Parameter>> {
        if self.peek(1) == Kind::Void && self.peek(2) == Kind::CloseParen {
            self.position += 3;
            return Ok(Vec::new());
        }
        self.list(Kind::CloseParen, Self::parameter)
    }

    pub(super) fn parameter(&mut self) -> Result<Parameter> {
        let span = self.span();
        if self.eat(Kind::Ellipsis) {
            let (ty, attributes) = (plain_type(BaseType::Auto, span), Vec::new());
            return Ok(Parameter {
                ty,
                name: None,
                is_pack: true,
                default: None,
                attributes,
                span,
            });
        }
        let mut head = self.head(Vec::new(), TypeIs::Required)?;
        let Parts { name, derived, is_pack, attributes, .. } = self.declarator(Place::Parameter)?;
        head.attributes.extend(attributes);
        let is_function = derived.iter().any(|derived| matches!(derived, Derived::Function(_)));
        let name = name.map(|parsed| parsed.name.last.ident);
        if let Some(name) = name {
            let kind = if is_function { NameKind::Function } else { NameKind::Variable };
            self.scopes.insert(self.scopes.current(), name.symbol, kind.into());
        }
        let ty = TypeExpr { derived: with_vector(derived, &head.attributes), ..head.base };
        let default = self.eat(Kind::Assign).then(|| self.assignment()).transpose()?;
        Ok(Parameter {
            ty,
            name,
            is_pack,
            default,
            attributes: head.attributes,
            span: self.since(span),
        })
    }

    /// What follows the parameters, whose scope is the current one.
    pub(super) fn signature(&mut self, attributes: &mut Vec<Attribute>) -> Result<Signature> {
        let (mut qualifiers, mut ref_qualifier) = (Qualifiers::default(), None);
        loop {
            self.qualifiers(&mut qualifiers)?;
            self.attributes(attributes)?;
            if self.eat(Kind::Noexcept) {
                if self.at(Kind::OpenParen) {
                    self.skip_group();
                }
            } else if self.eat(Kind::Amp) {
                ref_qualifier = Some(RefQualifier::Lvalue);
            } else if self.eat(Kind::AmpAmp) {
                ref_qualifier = Some(RefQualifier::Rvalue);
            } else {
                break;
            }
        }
        let trailing_result =
            self.eat(Kind::Arrow).then(|| self.nested(Self::type_id)).transpose()?;
        Ok(Signature { scope: self.scopes.current(), qualifiers, ref_qualifier, trailing_result })
    }
}

/// `derived`, after the step that a vector attribute among `attributes` makes from the base type.
pub(super) fn with_vector<'a>(
    mut derived: Vec<Derived>,
    attributes: impl IntoIterator<Item = &'a Attribute>,
) -> Vec<Derived> {
    let is_vector = |attribute: &&Attribute| {
        matches!(
            attribute.name.symbol.as_str(),
            "ext_vector_type" | "packed_vector_type" | "vector_size"
        )
    };
    if let Some(attribute) = attributes.into_iter().find(is_vector) {
        derived.insert(0, Derived::Vector(attribute.clone()));
    }
    derived
}
