//! Classes, unions and enumerations.
//!
//! A method may use members declared after it. So a class with methods is read twice: first
//! without their bodies, to learn its names, and then whole.

use std::sync::Arc;

use super::Parser;
use super::lookahead::Within;
use super::name::{ParsedName, Role};
use super::scope::{Meaning, ScopeId, ScopeKind};
use crate::ast::{Access, BaseClass, BaseType, Class, ClassKey, Decl, Enum, Stmt};
use crate::lex::Kind;
use crate::problem::Result;
use crate::stdlib::NameKind;

/// What happens to the body of a function.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bodies {
    Parse,
    /// This is the first reading of a class, and it has met no body yet.
    Skip,
    Skipped,
}

impl Parser<'_> {
    pub(super) fn class(&mut self) -> Result<(BaseType, Option<ScopeId>)> {
        let keyword = self.advance();
        let key = match keyword.kind {
            Kind::Struct => ClassKey::Struct,
            Kind::Class => ClassKey::Class,
            _ => ClassKey::Union,
        };
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let name = self.tag_name()?;
        // `final` is a keyword only here, before a body or a list of bases.
        if matches!(self.peek(1), Kind::OpenBrace | Kind::Colon) {
            self.eat_word("final");
        }
        let span = self.since(keyword.span);
        let (mut bases, mut members, mut max_align) = (Vec::new(), None, None);
        let scope;
        // A definition has a scope of its own. `struct S` alone only mentions the name.
        if self.at(Kind::OpenBrace) || self.at(Kind::Colon) {
            let outer = self.scopes.current();
            let (own, is_new) = self.open_class(name.as_ref());
            bases = self.bases(own, key)?;
            // The preprocessor leaves the limit of `#pragma pack` on the opening brace.
            max_align = Some(self.token().literal).filter(|&limit| limit != 0);
            members = Some(if is_new { self.members_twice()? } else { self.members()? });
            self.scopes.resume(outer);
            if self.at(Kind::Attribute) {
                self.attributes(&mut attributes)?;
            }
            scope = Some(own);
        } else {
            let name = name.as_ref().ok_or_else(|| self.expected("a name or '{'"))?;
            scope = self.mention_tag(name);
        }
        let name = name.map(|parsed| parsed.name);
        Ok((
            BaseType::Class(Arc::new(Class {
                key,
                name,
                bases,
                members,
                max_align,
                attributes,
                span,
            })),
            scope,
        ))
    }

    fn tag_name(&mut self) -> Result<Option<ParsedName>> {
        let has_name = self.at(Kind::Identifier) || self.at(Kind::Scope);
        has_name.then(|| self.name(Role::Declared)).transpose()
    }

    /// `struct S` without a body declares `S`, unless it is known. Returns its members.
    fn mention_tag(&mut self, parsed: &ParsedName) -> Option<ScopeId> {
        let is_unknown =
            parsed.meaning.is_none_or(|m| !m.kind.is_type() && self.at(Kind::Semicolon));
        if is_unknown && matches!(parsed.within, Within::Unqualified) {
            self.scopes.declare(parsed.name.last.ident.symbol, NameKind::Type.into());
        }
        parsed.meaning?.members
    }

    /// Declares the class and enters its scope. Tells whether this is its first reading.
    fn open_class(&mut self, name: Option<&ParsedName>) -> (ScopeId, bool) {
        let outer = self.scopes.current();
        let symbol = name.map(|parsed| parsed.name.last.ident.symbol);
        let known = self.class_scopes.get(&self.position).copied();
        let scope = known.unwrap_or_else(|| self.scopes.open(ScopeKind::Class(symbol)));
        self.class_scopes.insert(self.position, scope);
        self.scopes.resume(outer);
        if let (Some(parsed), Some(symbol)) = (name, symbol) {
            let meaning = Meaning { kind: NameKind::Type, members: Some(scope) };
            match (parsed.within, parsed.meaning) {
                // Which specialisation a name means can't be told here, so they share members.
                (_, Some(primary)) if parsed.name.last.arguments.is_some() => match primary.members
                {
                    Some(members) => self.scopes.link(members, scope),
                    None => self.scopes.declare(symbol, meaning),
                },
                (Within::Scope(owner), earlier) => {
                    let kind = earlier.map_or(NameKind::Type, |earlier| earlier.kind);
                    self.scopes.insert(owner, symbol, Meaning { kind, ..meaning });
                    self.scopes.link(scope, owner);
                }
                _ => self.scopes.declare(symbol, meaning),
            }
        }
        self.scopes.reopen(scope);
        (scope, known.is_none())
    }

    fn bases(&mut self, class: ScopeId, key: ClassKey) -> Result<Vec<BaseClass>> {
        let mut bases = Vec::new();
        while self.eat(if bases.is_empty() { Kind::Colon } else { Kind::Comma }) {
            let access = match () {
                () if self.eat(Kind::Public) => Access::Public,
                () if self.eat(Kind::Protected) => Access::Protected,
                () if self.eat(Kind::Private) || key == ClassKey::Class => Access::Private,
                () => Access::Public,
            };
            let (base, members) = self.simple_type()?;
            if let Some(members) = members {
                self.scopes.link(class, members);
            }
            bases.push(BaseClass { ty: base, access, is_pack: self.eat(Kind::Ellipsis) });
        }
        Ok(bases)
    }

    fn members_twice(&mut self) -> Result<Vec<Decl>> {
        if self.bodies != Bodies::Parse {
            return self.members();
        }
        let (start, problems, scope) = (self.position, self.problems.len(), self.scopes.current());
        let leniencies = self.leniencies.len();
        self.bodies = Bodies::Skip;
        let members = self.members();
        if std::mem::replace(&mut self.bodies, Bodies::Parse) == Bodies::Skip {
            return members;
        }
        self.position = start;
        self.problems.truncate(problems);
        self.leniencies.truncate(leniencies);
        self.scopes.resume(scope);
        self.members()
    }

    fn members(&mut self) -> Result<Vec<Decl>> {
        self.require(Kind::OpenBrace)?;
        self.enclosed(Kind::CloseBrace, |parser| Ok(parser.declarations(Kind::CloseBrace)))
    }

    /// Passes over the bracketed group that starts here, if this is a class's first reading.
    pub(super) fn skip_body(&mut self) -> bool {
        let skips = self.bodies != Bodies::Parse;
        if skips {
            self.bodies = Bodies::Skipped;
            self.skip_group();
        }
        skips
    }

    /// The body of a function or lambda.
    pub(super) fn body(&mut self) -> Result<Vec<Stmt>> {
        self.require(Kind::OpenBrace)?;
        if self.skip_body() { Ok(Vec::new()) } else { self.block() }
    }

    pub(super) fn enumeration(&mut self) -> Result<(BaseType, Option<ScopeId>)> {
        let start = self.advance().span;
        let is_scoped = self.eat(Kind::Class) || self.eat(Kind::Struct);
        let mut attributes = Vec::new();
        self.attributes(&mut attributes)?;
        let name = self.tag_name()?;
        let span = self.since(start);
        let underlying = self.eat(Kind::Colon).then(|| self.simple_type()).transpose()?;
        let (mut enumerators, mut members) = (None, None);
        if self.at(Kind::OpenBrace) {
            let outer = self.scopes.current();
            let scope = self.scopes.open(ScopeKind::Block);
            enumerators = Some(self.list(Kind::CloseBrace, |parser| {
                let name = parser.ident()?;
                parser.attributes(&mut Vec::new())?;
                let value = parser.eat(Kind::Assign).then(|| parser.conditional()).transpose()?;
                // The enumerators of an unscoped enumeration are also names of the scope around it.
                for scope in [Some(scope), (!is_scoped).then_some(outer)].into_iter().flatten() {
                    parser.scopes.insert(scope, name.symbol, NameKind::Variable.into());
                }
                Ok((name, value))
            })?);
            self.scopes.resume(outer);
            self.attributes(&mut attributes)?;
            members = Some(scope);
            if let Some(parsed) = &name {
                let meaning = Meaning { kind: NameKind::Type, members };
                self.scopes.declare(parsed.name.last.ident.symbol, meaning);
            }
        } else {
            let name = name.as_ref().ok_or_else(|| self.expected("a name or '{'"))?;
            members = members.or(self.mention_tag(name));
        }
        let (name, underlying) = (name.map(|parsed| parsed.name), underlying.map(|(ty, _)| ty));
        let is_packed = attributes.iter().any(|it| it.name.symbol.as_str() == "packed");
        let written = Enum { name, is_scoped, is_packed, underlying, enumerators, span };
        Ok((BaseType::Enum(Arc::new(written)), members))
    }
}
