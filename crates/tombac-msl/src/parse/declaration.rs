//! Declarations: variables, functions, namespaces, aliases and assertions.

use std::sync::Arc;

use super::Parser;
use super::declarator::{Parts, Place, Signature, with_vector};
use super::lookahead::Within;
use super::name::{ParsedName, Role};
use super::scope::{Meaning, ScopeKind};
use super::specifier::{Head, TypeIs, plain_type};
use crate::ast::{
    Access, Attribute, BaseType, Decl, Declarator, Derived, Function, FunctionBody, FunctionKind,
    Initializer, MemberInitializer, Parameter, TypeExpr, Variables,
};
use crate::lex::Kind;
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::stdlib::NameKind;

impl Parser<'_> {
    /// The declarations before `close`.
    pub(super) fn declarations(&mut self, close: Kind) -> Vec<Decl> {
        let mut declarations = Vec::new();
        self.items(close, |parser| parser.declaration(Vec::new(), &mut declarations));
        declarations
    }

    /// Appends one declaration, which may yield no node or several.
    pub(super) fn declaration(
        &mut self,
        mut attributes: Vec<Attribute>,
        out: &mut Vec<Decl>,
    ) -> Result<()> {
        use Kind::*;
        self.attributes(&mut attributes)?;
        let owner = self.scopes.owner_kind();
        match (self.kind(), self.peek(1)) {
            (Semicolon, _) => self.position += 1,
            (CloseBrace, _) => return Err(Problem::error(self.span(), "extraneous closing brace")),
            (Namespace, _) | (Inline, Namespace) => out.push(self.nested(Self::namespace)?),
            (Using, _) => self.using(out)?,
            (StaticAssert, _) => out.push(self.static_assert()?),
            (Template, _) => self.nested(|parser| parser.template(attributes, out))?,
            // `extern template` only promises an instantiation elsewhere.
            (Extern, Template) => {
                self.advance();
                self.nested(|parser| parser.template(attributes, &mut Vec::new()))?;
            }
            (Extern, String) => {
                self.position += 2;
                if self.at(OpenBrace) {
                    out.extend(
                        self.enclosed(CloseBrace, |parser| Ok(parser.declarations(CloseBrace)))?,
                    );
                } else {
                    self.nested(|parser| parser.declaration(attributes, out))?;
                }
            }
            (kind @ (Public | Protected | Private), Colon)
                if matches!(owner, ScopeKind::Class(_)) =>
            {
                self.position += 2;
                out.push(Decl::Access(match kind {
                    Public => Access::Public,
                    Protected => Access::Protected,
                    _ => Access::Private,
                }));
            }
            _ => self.simple_declaration(attributes, out)?,
        }
        Ok(())
    }

    fn simple_declaration(
        &mut self,
        attributes: Vec<Attribute>,
        out: &mut Vec<Decl>,
    ) -> Result<()> {
        let start = self.span();
        let head = self.head(attributes, TypeIs::Optional)?;
        // `Name(parameters) -> Name<...>` is a deduction guide.
        if self.at(Kind::OpenParen) && self.kind_at(self.after_group(self.position)) == Kind::Arrow
        {
            out.push(Decl::Function(Arc::new(self.guide(head, start)?)));
            return Ok(());
        }
        // One declaration may declare functions and variables together, or only a type.
        let defines_type = matches!(*head.base.base, BaseType::Class(_) | BaseType::Enum(_));
        let (mut declarators, mut functions) = (Vec::new(), Vec::new());
        let is_alone = head.specifiers.is_friend && self.at(Kind::Semicolon);
        let mut has_more = !(is_alone || defines_type && self.ends_type_definition());
        while has_more {
            let declarator_start = self.span();
            let mut parts = self.declarator_of(&head)?;
            let is_function = |derived: &mut Derived| {
                matches!(derived, Derived::Function(_)) && !head.specifiers.is_typedef
            };
            if let Some(Derived::Function(parameters)) = parts.derived.pop_if(is_function) {
                let function = self.function(&head, parts, parameters, start)?;
                let is_definition = matches!(function.body, FunctionBody::Defined(_));
                functions.push(Decl::Function(Arc::new(function)));
                // A function's body ends the declaration, with no semicolon.
                if is_definition {
                    out.append(&mut functions);
                    return Ok(());
                }
            } else {
                declarators.reserve_exact(usize::from(declarators.is_empty()));
                declarators.push(self.variable(&head, parts, declarator_start)?);
            }
            has_more = self.eat(Kind::Comma);
        }
        let span = self.since(start);
        self.expect_semicolon(if defines_type {
            "the type's definition"
        } else {
            "the declaration"
        })?;
        if functions.is_empty() || !declarators.is_empty() {
            let Head { specifiers, base, .. } = head;
            out.push(Decl::Variables(Arc::new(Variables { specifiers, base, declarators, span })));
        }
        out.append(&mut functions);
        Ok(())
    }

    /// What follows the class's name in `S(parameters) -> S<arguments>;`.
    fn guide(&mut self, head: Head, start: Span) -> Result<Function> {
        let BaseType::Named(name) = &*head.base.base else { return Err(self.expected("a name")) };
        let parameters = self.parameters()?;
        self.expect(Kind::Arrow)?;
        let trailing_result = Some(self.type_id()?);
        let span = self.since(start);
        self.expect_semicolon("the deduction guide")?;
        Ok(Function {
            specifiers: head.specifiers,
            kind: FunctionKind::Guide,
            name: name.clone(),
            result: plain_type(BaseType::Auto, span),
            trailing_result,
            parameters,
            qualifiers: Default::default(),
            ref_qualifier: None,
            attributes: head.attributes,
            member_initializers: Vec::new(),
            body: FunctionBody::Declared,
            span,
        })
    }

    /// After `struct S {}`: whether no declarator follows, even if the `;` is missing.
    fn ends_type_definition(&self) -> bool {
        use Kind::*;
        match self.kind() {
            Star | Amp | AmpAmp | OpenParen | Operator | Colon => false,
            Identifier => self.token().starts_line && self.peek(1) == Identifier,
            _ => true,
        }
    }

    fn declarator_of(&mut self, head: &Head) -> Result<Parts> {
        if self.at(Kind::Colon) || self.at_bindings() {
            let mut parts = Parts::default();
            if self.eat(Kind::Amp) || self.eat(Kind::AmpAmp) {
                parts.derived.push(Derived::Reference);
            }
            return Ok(parts);
        }
        let is_function = !head.has_type
            || head.specifiers.is_typedef
            || matches!(*head.base.base, BaseType::Void)
            || matches!(self.scopes.owner_kind(), ScopeKind::Class(_));
        self.declarator(if is_function { Place::Function } else { Place::Variable })
    }

    fn at_bindings(&self) -> bool {
        let skip = usize::from(matches!(self.kind(), Kind::Amp | Kind::AmpAmp));
        self.peek(skip) == Kind::OpenBracket && self.peek(skip + 1) == Kind::Identifier
    }

    /// One variable and its initialiser, with no `;`, as in a condition.
    pub(super) fn single_variable(&mut self) -> Result<Arc<Variables>> {
        let start = self.span();
        let head = self.head(Vec::new(), TypeIs::Required)?;
        let declarator_start = self.span();
        let parts = self.declarator_of(&head)?;
        let declarators = vec![self.variable(&head, parts, declarator_start)?];
        let Head { specifiers, base, .. } = head;
        Ok(Arc::new(Variables { specifiers, base, declarators, span: self.since(start) }))
    }

    fn variable(&mut self, head: &Head, parts: Parts, start: Span) -> Result<Declarator> {
        let mut attributes = head.attributes.clone();
        attributes.extend(parts.attributes);
        let is_member = matches!(self.scopes.owner_kind(), ScopeKind::Class(_));
        let mut bindings = Vec::new();
        // The name is known from here on, so that its own initialiser can use it.
        match &parts.name {
            Some(parsed) if !head.has_type => {
                return Err(Problem::error(
                    parsed.name.span,
                    "a type is required for this declaration",
                ));
            }
            Some(name) if head.specifiers.is_typedef => {
                self.declare(name, Meaning { kind: NameKind::Type, members: head.members });
            }
            Some(name) => self.declare(name, NameKind::Variable.into()),
            // Only a padding bit-field and a structured binding have no name.
            None if is_member && self.at(Kind::Colon) => {}
            None if self.at(Kind::OpenBracket) && matches!(*head.base.base, BaseType::Auto) => {
                bindings = self.list(Kind::CloseBracket, Self::ident)?;
                for binding in &bindings {
                    self.scopes.declare(binding.symbol, NameKind::Variable.into());
                }
            }
            None => return Err(self.expected("a name")),
        }
        let bit_width =
            (is_member && self.eat(Kind::Colon)).then(|| self.conditional()).transpose()?;
        self.attributes(&mut attributes)?;
        let initializer = match self.kind() {
            Kind::Assign => {
                self.advance();
                Some(Initializer::Copy(self.assignment()?))
            }
            Kind::OpenParen | Kind::OpenBrace => Some(self.direct_initializer()?),
            _ => None,
        };
        self.attributes(&mut attributes)?;
        Ok(Declarator {
            name: parts.name.map(|parsed| parsed.name),
            bindings,
            derived: with_vector(parts.derived, &attributes),
            bit_width,
            initializer,
            attributes,
            span: self.since(start),
        })
    }

    /// Qualified names and specialisations refer to what is declared already.
    fn declare(&mut self, parsed: &ParsedName, meaning: Meaning) {
        if matches!(parsed.within, Within::Unqualified) && parsed.name.last.arguments.is_none() {
            self.scopes.declare(parsed.name.last.ident.symbol, meaning);
        }
    }

    fn function(
        &mut self,
        head: &Head,
        parts: Parts,
        parameters: Vec<Parameter>,
        start: Span,
    ) -> Result<Function> {
        let (Some(parsed), Some(Signature { scope, qualifiers, ref_qualifier, trailing_result })) =
            (parts.name, parts.signature)
        else {
            return Err(self.expected("the name of a function"));
        };
        // Constructors, destructors and conversion functions have no written result type.
        let kind = match parsed.name.last.ident.symbol.as_str() {
            "operator" => FunctionKind::Conversion,
            "~" => FunctionKind::Destructor,
            _ if head.has_type => FunctionKind::Ordinary,
            name if name.starts_with("operator") && !name.ends_with(char::is_alphanumeric) => {
                return Err(Problem::error(
                    parsed.name.span,
                    "a type is required for this declaration",
                ));
            }
            _ => FunctionKind::Constructor,
        };
        if kind == FunctionKind::Ordinary {
            self.declare(&parsed, NameKind::Function.into());
        }
        let mut attributes = head.attributes.clone();
        attributes.extend(parts.attributes);
        let span = self.since(start);

        // The body is parsed in the scope that holds the parameters.
        let outer = self.scopes.current();
        self.scopes.resume(scope);
        let (member_initializers, body) = self.function_body()?;
        self.scopes.resume(outer);
        Ok(Function {
            specifiers: head.specifiers,
            kind,
            name: parsed.name,
            result: parsed
                .conversion
                .unwrap_or(TypeExpr { derived: parts.derived, ..head.base.clone() }),
            trailing_result,
            parameters,
            qualifiers,
            ref_qualifier,
            attributes,
            member_initializers,
            body,
            span,
        })
    }

    fn function_body(&mut self) -> Result<(Vec<MemberInitializer>, FunctionBody)> {
        let mut initializers = Vec::new();
        let body = match (self.kind(), self.peek(1)) {
            (Kind::Assign, kind @ (Kind::Default | Kind::Delete)) => {
                self.position += 2;
                if kind == Kind::Default { FunctionBody::Defaulted } else { FunctionBody::Deleted }
            }
            (Kind::Colon | Kind::OpenBrace, _) => {
                while self.eat(if initializers.is_empty() { Kind::Colon } else { Kind::Comma }) {
                    let (target, _) = self.simple_type()?;
                    let is_skipped = self.skip_body();
                    let value = if is_skipped {
                        Initializer::Parens(Vec::new())
                    } else {
                        self.direct_initializer()?
                    };
                    initializers.push(MemberInitializer {
                        target,
                        value,
                        is_pack: self.eat(Kind::Ellipsis),
                    });
                }
                FunctionBody::Defined(self.body()?)
            }
            _ => FunctionBody::Declared,
        };
        Ok((initializers, body))
    }

    /// Starts at `namespace`, or at the `::` of `namespace a::b`.
    fn namespace(&mut self) -> Result<Decl> {
        let is_inline = self.eat(Kind::Inline);
        self.advance();
        self.attributes(&mut Vec::new())?;
        let name = self.optional_ident();
        if let Some(name) = name.filter(|_| self.eat(Kind::Assign)) {
            let target = self.name(Role::Declared)?;
            self.scopes.declare(name.symbol, target.meaning.unwrap_or(NameKind::Namespace.into()));
            self.expect_semicolon("the namespace alias")?;
            return Ok(Decl::NamespaceAlias(name, Arc::new(target.name)));
        }
        let outer = self.scopes.current();
        if self.scopes.owner_kind() != ScopeKind::Namespace {
            let message = "namespaces can only be defined in global or namespace scope";
            return Err(Problem::error(self.span(), message));
        }
        if let Some(name) = name {
            let scope = self.scopes.open_namespace(name.symbol);
            if is_inline {
                self.scopes.link(outer, scope);
            }
        }
        let body = if self.at(Kind::Scope) {
            vec![self.nested(Self::namespace)?]
        } else {
            self.require(Kind::OpenBrace)?;
            self.enclosed(Kind::CloseBrace, |parser| Ok(parser.declarations(Kind::CloseBrace)))?
        };
        self.scopes.resume(outer);
        Ok(Decl::Namespace { name, is_inline, body })
    }

    fn using(&mut self, out: &mut Vec<Decl>) -> Result<()> {
        self.advance();
        if self.eat(Kind::Namespace) {
            let target = self.name(Role::Declared)?;
            if let Some(members) = target.meaning.and_then(|meaning| meaning.members) {
                self.scopes.link(self.scopes.current(), members);
            }
            out.push(Decl::UsingNamespace(Arc::new(target.name)));
        } else if self.kind_at(self.scan_attributes(self.position + 1)) == Kind::Assign {
            let name = self.ident()?;
            let mut attributes = Vec::new();
            self.attributes(&mut attributes)?;
            self.advance();
            let (ty, members) = self.type_and_members()?;
            let ty = TypeExpr { derived: with_vector(ty.derived, &attributes), ..ty };
            self.scopes.declare(name.symbol, Meaning { kind: NameKind::Type, members });
            out.push(Decl::Alias(name, Arc::new(ty)));
        } else {
            loop {
                let is_type = self.eat(Kind::Typename);
                let target = self.name(Role::Declared)?;
                if let Some(meaning) = target.meaning.or(is_type.then(|| NameKind::Type.into())) {
                    self.scopes.declare(target.name.last.ident.symbol, meaning);
                }
                out.push(Decl::Using {
                    name: Arc::new(target.name),
                    is_pack: self.eat(Kind::Ellipsis),
                });
                if !self.eat(Kind::Comma) {
                    break;
                }
            }
        }
        self.expect_semicolon("the using declaration")
    }

    fn static_assert(&mut self) -> Result<Decl> {
        let start = self.advance().span;
        let (condition, message) = self.parenthesized(|parser| {
            let condition = parser.conditional()?;
            Ok((condition, parser.eat(Kind::Comma).then(|| parser.string()).transpose()?))
        })?;
        let span = self.since(start);
        self.expect_semicolon("'static_assert'")?;
        let message = message.map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(Decl::StaticAssert { condition, message, span })
    }
}
