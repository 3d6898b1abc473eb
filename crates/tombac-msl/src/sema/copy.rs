//! Copies of classes and arrays. They are copies of bytes, unless the class or one of its parts has
//! a copy constructor or a copy assignment operator.

use super::Sema;
use super::make::{addressable, build, element_place, field_place};
use super::scope::{Callable, Callables};
use super::special_members::{Copier, Copying, Source};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::tree::Expr;
use crate::types::{ClassId, Kind, Ty};

/// The most elements and members, at all depths, that one copy may take one by one.
const MAX_PARTS: u64 = 1024;

impl Sema {
    /// A new object that is a copy of `object`.
    pub(super) fn copy(&mut self, object: Expr) -> Result<Expr> {
        match object.ty.class() {
            Some(class) => self.copy_as(class, object),
            None => self.copy_parts(object),
        }
    }

    /// A new object of `class`, made from `object`, which has that class or one derived from it.
    pub(super) fn copy_as(&mut self, class: ClassId, object: Expr) -> Result<Expr> {
        let (ty, span) = (Ty::new(Kind::Class(class)), object.span);
        if object.is_value() && object.ty.kind == ty.kind {
            return Ok(object.retyped(ty));
        }
        self.complete(ty, span)?;
        match self.copier(class, None, &object)?.unwrap_or(Copier::FALLBACK) {
            Copier::Declared(constructor) => {
                self.call_constructor(ty, constructor, vec![object], span)
            }
            Copier::Generated(source) => {
                let part = self.subobject(object, class)?;
                let part = self.as_source(part, source, Copying::Construction)?;
                self.copy_parts(part)
            }
        }
    }

    /// `object` as a generated function sees it. That matters only if a part copies itself.
    pub(super) fn as_source(
        &mut self,
        object: Expr,
        source: Source,
        copying: Copying,
    ) -> Result<Expr> {
        Ok(match self.copies_by_parts(object.ty, copying, object.span)? {
            true => source.view(addressable(object)),
            false => object,
        })
    }

    fn copy_parts(&mut self, object: Expr) -> Result<Expr> {
        let (ty, span) = (object.ty.unqualified(), object.span);
        self.complete(ty, span)?;
        if object.is_value() || !self.copies_by_parts(ty, Copying::Construction, span)? {
            return self.load(object);
        }
        self.once(object, |this, source| {
            let object = this.placeholder(ty, span);
            let pairs = this.parts(&object).into_iter().zip(this.parts(&source));
            let steps = pairs.map(|(to, from)| Ok(to.init(this.copy(from)?)));
            Ok(build(object, None, steps.collect::<Result<_>>()?))
        })
    }

    /// Assigns each part of `value` to that of `target`, which has its type.
    pub(super) fn assign_parts(&mut self, target: Expr, value: Expr, span: Span) -> Result<Expr> {
        self.once(addressable(value), |this, value| {
            this.once(target, |this, target| {
                let mut steps = Vec::new();
                for (to, from) in this.parts(&target).into_iter().zip(this.parts(&value)) {
                    steps.push(if to.ty.is_c_array() {
                        this.assign_copy(to, from, span)?
                    } else {
                        this.assignment(None, to, from, span)?
                    });
                }
                Ok(steps.into_iter().rfold(target, |rest, step| step.then(rest)))
            })
        })
    }

    /// The functions of a class that copy or move it.
    pub(super) fn copiers(&self, ty: Ty, copying: Copying) -> Callables {
        let Some(class) = ty.class() else { return Callables::new() };
        let mut set = self.makers(class, copying);
        set.retain(|callable| {
            let Callable::Function(function) = *callable else { return false };
            let is_own = |ty| self.types.without_reference(ty).class() == Some(class);
            match (copying, &self.function(function).parameters[..]) {
                (Copying::Construction, &[first, ref rest @ ..]) => {
                    first.is_reference()
                        && is_own(first)
                        && (1..=rest.len())
                            .all(|index| self.default_argument(function, index).is_some())
                }
                (Copying::Construction, _) => false,
                (Copying::Assignment, parameters) => parameters.iter().any(|&ty| is_own(ty)),
            }
        });
        set
    }

    /// Whether a part of a `ty` has a function of its own for the copy.
    pub(super) fn copies_by_parts(&mut self, ty: Ty, copying: Copying, span: Span) -> Result<bool> {
        match self.parts_copied(ty, copying) {
            count @ ..=MAX_PARTS => Ok(count > 0),
            _ => Err(Problem::unsupported(
                span,
                format_args!(
                    "a copy of more than {MAX_PARTS} parts, some of which copy themselves"
                ),
            )),
        }
    }

    /// How many parts a copy of a `ty` takes one by one.
    fn parts_copied(&mut self, ty: Ty, copying: Copying) -> u64 {
        if let Some((element, length)) = self.types.elements(ty) {
            return self.steps_for(element, copying).saturating_mul(length.unwrap_or(0).into());
        }
        ty.class().map_or(0, |class| self.members_copied(class, copying))
    }

    fn members_copied(&mut self, class: ClassId, copying: Copying) -> u64 {
        if let Some(known) = self.class(class).parts_copied[copying as usize] {
            return known;
        }
        let Some(layout) = self.types.layout(class).filter(|it| !it.is_union) else { return 0 };
        let steps = layout.fields.iter().map(|field| self.steps_for(field.ty, copying));
        let count = steps.fold(0, u64::saturating_add);
        *self.class_mut(class).parts_copied[copying as usize].insert(count)
    }

    /// Zero for a part whose bytes are simply copied.
    fn steps_for(&mut self, part: Ty, copying: Copying) -> u64 {
        if self.copiers(part, copying).is_empty() { self.parts_copied(part, copying) } else { 1 }
    }

    /// The elements of an array, or the bases and members of a class.
    fn parts(&self, object: &Expr) -> Vec<Expr> {
        let layout = object.ty.class().and_then(|class| self.types.layout(class));
        let mut parts: Vec<_> = match self.types.elements(object.ty) {
            Some((element, length)) => (0..length.unwrap_or(0))
                .map(|index| element_place(object, element, index * self.types.size(element)))
                .collect(),
            None => {
                let fields = layout.iter().flat_map(|layout| &layout.fields);
                fields.map(|field| field_place(object, field)).collect()
            }
        };
        for part in &mut parts {
            (part.ty, part.category) = (part.ty.qualified(object.ty.qualifiers), object.category);
        }
        parts
    }
}
