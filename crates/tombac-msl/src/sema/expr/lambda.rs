//! Lambdas: a class with a field for each capture, and a call operator.
//!
//! A generic lambda's body is analysed only when it is called, after the class is laid out. So
//! `[=]` and `[&]` capture every variable in sight whose name occurs in the lambda.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::ast::{self, Access, CaptureMode, Ident};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::decl::ClassState;
use crate::sema::make::compose;
use crate::sema::scope::{Entity, Member, ScopeKind};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::Expr;
use crate::types::{Field, Kind, LayoutBuilder, Ty};

/// The field that refers to the object of the method around a lambda.
const OUTER_OBJECT: &str = "this";

/// What one name gives a lambda: a variable, or all those of a pack.
struct Captured {
    values: Vec<Expr>,
    is_pack: bool,
}

impl Captured {
    fn one(value: Expr) -> Self {
        Self { values: vec![value], is_pack: false }
    }
}

impl Sema {
    pub(super) fn lambda(&mut self, lambda: &ast::Lambda, span: Span) -> Result<Expr> {
        lambda.words.iter().for_each(|&word| self.note_use(word));
        let captures = self.captures(lambda, span)?;
        let class = self.new_class("(lambda)".into(), Symbol::new("Lambda"), span);
        let scope = self.class(class).scope;
        // Each capture becomes a field, and a captured pack one field for each element.
        let (mut layout, mut values) = (LayoutBuilder::new(false, false, 1), Vec::new());
        for (name, mode, captured) in captures {
            let mut fields = Vec::new();
            for value in captured.values {
                let ty = match mode {
                    CaptureMode::Reference => self.types.reference(value.ty, false),
                    CaptureMode::Copy => value.ty.unqualified(),
                };
                values.push(if ty.is_c_array() {
                    self.copy(value)?
                } else {
                    self.convert(value, ty)?
                });
                let field = Field::new(Some(name.symbol), ty, name.span);
                let offset = layout.place(&self.types, field, 1, None).offset;
                let (access, is_mutable) = (Access::Public, lambda.function.specifiers.is_mutable);
                fields.push(Entity::Field(Arc::new(Member {
                    class,
                    ty,
                    offset,
                    bits: None,
                    access,
                    is_mutable,
                })));
            }
            let entity =
                if captured.is_pack { Entity::Pack(fields.into()) } else { fields.remove(0) };
            self.declare_in(scope, name, entity)?;
        }
        self.types.classes[class.index()].layout =
            Some(Arc::new(layout.finish(&self.types, class, false)));
        let closure = self.class_mut(class);
        (closure.state, closure.is_closure) = (ClassState::Open, true);
        // The body is the class's call operator, in which the captured names find those fields.
        self.within(scope, |this| this.function_declaration(&lambda.function, Access::Public))?;
        Ok(compose(values, Kind::Class(class).into(), span))
    }

    fn captures(
        &mut self,
        lambda: &ast::Lambda,
        span: Span,
    ) -> Result<Vec<(Ident, CaptureMode, Captured)>> {
        let mut captures = Vec::new();
        for capture in &lambda.captures {
            let value = match &capture.initializer {
                Some(value) => Captured::one(self.expr(value)?),
                None => {
                    let entity = self.lookup_part(None, capture.name, false)?;
                    let Some(value) = self.capture_of(&entity, span) else {
                        match entity {
                            // A constant or a global needs no capture.
                            Entity::Value(_) => continue,
                            _ => {
                                return Err(Problem::error(
                                    capture.name.span,
                                    format!("'{}' is not a local variable", capture.name.symbol),
                                ));
                            }
                        }
                    };
                    value
                }
            };
            captures.push((capture.name, capture.mode, value));
        }
        // `[=]` and `[&]` capture each local whose name appears in the lambda's text.
        if let Some(mode) = lambda.default_capture {
            let mut seen: FxHashSet<_> = captures.iter().map(|(name, ..)| name.symbol).collect();
            for (name, entity) in self.names_in_function() {
                let is_named = lambda.words.contains(&name.symbol) && seen.insert(name.symbol);
                let value = is_named.then(|| self.capture_of(&entity, span)).flatten();
                let is_possible = |captured: &Captured| {
                    captured
                        .values
                        .iter()
                        .all(|value| value.is_addressable() && self.types.size(value.ty) > 0)
                };
                captures.extend(value.filter(is_possible).map(|value| (name, mode, value)));
            }
        }
        // In a method, the object is always captured.
        if captures.iter().all(|(name, ..)| name.symbol.as_str() != OUTER_OBJECT)
            && let Ok(object) = self.this(None, span)
        {
            captures.push((
                Ident { symbol: Symbol::new(OUTER_OBJECT), span },
                CaptureMode::Reference,
                Captured::one(object),
            ));
        }
        Ok(captures)
    }

    /// The names of the blocks and lambdas around here, innermost first.
    fn names_in_function(&self) -> Vec<(Ident, Entity)> {
        let is_local = |scope: &_| match self.scope(*scope).kind {
            ScopeKind::Block | ScopeKind::TemplateArguments => true,
            ScopeKind::Class(class) => self.class(class).is_closure,
            _ => false,
        };
        let mut names = Vec::new();
        for scope in self.enclosing(self.cx.scope).take_while(is_local) {
            let (start, declared) = (
                names.len(),
                self.scope(scope).names.iter().filter(|(name, _)| name.as_str() != OUTER_OBJECT),
            );
            names.extend(declared.map(|(&symbol, declared)| {
                (Ident { symbol, span: declared.span }, declared.entity.clone())
            }));
            names[start..].sort_by(|(a, _), (b, _)| a.symbol.as_str().cmp(b.symbol.as_str()));
        }
        names
    }

    fn capture_of(&mut self, entity: &Entity, span: Span) -> Option<Captured> {
        let Entity::Pack(pack) = entity else {
            return self.captured_value(entity, span).map(Captured::one);
        };
        let values = pack.iter().map(|element| self.captured_value(element, span));
        Some(Captured { values: values.collect::<Option<_>>()?, is_pack: true })
    }

    /// A variable of the current function, or one that it has captured itself.
    fn captured_value(&mut self, entity: &Entity, span: Span) -> Option<Expr> {
        match entity {
            Entity::Value(named) if named.owner.is_some() && self.can_reach(named.owner) => {
                Some(Expr { span, ..named.expr.clone() })
            }
            Entity::Field(member) => self
                .this(Some(member.class), span)
                .ok()
                .map(|closure| self.field_of(closure, member, span)),
            _ => None,
        }
    }

    /// The object of the method around the lambda that `closure` belongs to.
    pub(super) fn captured_this(&self, closure: Expr) -> Option<Expr> {
        let Ty { kind: Kind::Class(class), .. } = closure.ty else { return None };
        let Entity::Field(member) = self.own(self.class(class).scope, Symbol::new(OUTER_OBJECT))?
        else {
            return None;
        };
        let span = closure.span;
        Some(self.field_of(closure, member, span))
    }
}
