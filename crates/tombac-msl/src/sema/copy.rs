//! Copies of classes and arrays. They are copies of bytes, unless the class or one of its parts has
//! a copy constructor or a copy assignment operator.

use std::cmp::Ordering;

use super::Sema;
use super::convert::UserConversions;
use super::make::{addressable, build, element_place, field_place};
use super::overload::{Call, Viable};
use super::rank::Cost;
use super::scope::{Callable, Callables, Entity};
use crate::ast::{self, AddressSpace, FunctionBody, FunctionKind, Qualifiers};
use crate::ir::FunctionId;
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Category, Expr};
use crate::types::{ClassId, Kind, Ty};

/// The most elements and members, at all depths, that one copy may take one by one.
const MAX_PARTS: u64 = 1024;

#[derive(Clone, Copy)]
pub(super) enum Copying {
    Construction,
    Assignment,
}

/// What a class says about copying and moving itself. Arrays are indexed by [`Copying`].
#[derive(Clone, Copy, Default)]
pub(super) struct SpecialMembers {
    copies: [Declared; 2],
    moves: [Declared; 2],
    /// Whether it declares a copy, a move or a destructor, and so has no implicit moves.
    has_any: bool,
    /// Whether one of those is its own, and not `= default`.
    pub has_bodies: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Declared {
    #[default]
    No,
    Defaulted,
    /// With a body, or deleted.
    Own,
}

/// What constructs or assigns an object of a class from a value.
#[derive(Clone, Copy)]
pub(super) enum Copier {
    Declared(FunctionId),
    /// The implicit function that copies each part.
    Copy,
    Move,
}

impl Copier {
    /// `object` as the implicit function sees it, which decides how its parts are copied.
    pub fn source(self, object: Expr) -> Expr {
        match self {
            Copier::Copy if !object.is_value() => {
                Expr { ty: object.ty.constant(), category: Category::Place, ..object }
            }
            _ => object,
        }
    }
}

impl Sema {
    /// Records `written`, a member of `class`, if it copies, moves or destroys an object.
    pub(super) fn note_special_member(
        &mut self,
        class: ClassId,
        written: &ast::Function,
    ) -> Result<()> {
        let mut special = self.class(class).special_members;
        let is_defaulted = matches!(written.body, FunctionBody::Defaulted);
        if written.kind != FunctionKind::Destructor {
            let copying = match written.kind {
                FunctionKind::Constructor => Copying::Construction,
                _ if written.name.last.ident.symbol.as_str() == "operator=" => Copying::Assignment,
                _ => return Ok(()),
            };
            let [first, rest @ ..] = &written.parameters[..] else { return Ok(()) };
            let Ok(ty) = self.probe(|this| this.resolve(&first.ty))? else { return Ok(()) };
            let source = self.types.without_reference(ty);
            // One that reads another address space leaves copies within `thread` as they are.
            if source.class() != Some(class)
                || source.space() != AddressSpace::Thread
                || rest.iter().any(|it| it.default.is_none())
            {
                return Ok(());
            }
            let is_move = matches!(ty.kind, Kind::Reference { is_rvalue: true, .. });
            let list = if is_move { &mut special.moves } else { &mut special.copies };
            list[copying as usize] = if is_defaulted { Declared::Defaulted } else { Declared::Own };
        }
        special.has_any = true;
        special.has_bodies |= !is_defaulted;
        self.class_mut(class).special_members = special;
        Ok(())
    }

    /// Overload resolution for a constructor of `class` or, with a `target`, for its `operator=`. The
    /// functions that the class has implicitly take part.
    pub(super) fn copier(
        &mut self,
        class: ClassId,
        target: Option<&Expr>,
        source: &Expr,
    ) -> Result<Copier> {
        let (copying, user) = match target {
            None => (Copying::Construction, UserConversions::None),
            Some(_) => (Copying::Assignment, UserConversions::Implicit),
        };
        let (special, index) = (self.class(class).special_members, copying as usize);
        let is_lvalue = source.category == Category::Place
            && source.ty.class().is_some_and(|from| self.types.base_offset(from, class).is_some());
        let moves = !is_lvalue
            && !source.ty.is_read_only()
            && (!special.has_any || special.moves[index] == Declared::Defaulted);
        let implicit = if moves { Copier::Move } else { Copier::Copy };
        let candidates = self.makers(class, copying);
        if candidates.is_empty() {
            return Ok(implicit);
        }
        // The implicit functions read every address space.
        let own = Ty::new(Kind::Class(class)).qualified(Qualifiers {
            is_const: !moves,
            space: source.ty.qualifiers.space.filter(|_| source.ty.class().is_some()),
        });
        let exists = moves || special.copies[index] != Declared::Own;
        let rival = exists.then(|| self.binding_cost(source, own, moves, user)).flatten();
        let call =
            Call { object: target, user, ..Call::new(std::slice::from_ref(source), source.span) };
        let best = match self.best_viable(&candidates, &call) {
            Err(_) if rival.is_some_and(Cost::is_exact) => None,
            best => best?,
        };
        let wins = |best: &Viable| match rival
            .zip(best.costs.last())
            .map(|(rival, cost)| cost.compare(rival))
        {
            Some(Ordering::Equal) => {
                let function = self.function(best.function);
                function.instance.is_none() && function.method.is_some_and(|it| it.class == class)
            }
            order => order != Some(Ordering::Greater),
        };
        Ok(best.filter(wins).map_or(implicit, |best| Copier::Declared(best.function)))
    }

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
            return Ok(object);
        }
        self.complete(ty, span)?;
        match self.copier(class, None, &object)? {
            Copier::Declared(constructor) => {
                self.call_constructor(ty, constructor, vec![object], span)
            }
            implicit => self
                .subobject(object, class)
                .and_then(|part| self.copy_parts(implicit.source(part))),
        }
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

    /// The constructors or the assignment operators of a class. Those of its bases are hidden.
    fn makers(&self, class: ClassId, copying: Copying) -> Callables {
        match (copying, self.own(self.class(class).scope, Symbol::new("operator="))) {
            (Copying::Construction, _) => self.class(class).constructors.clone(),
            (Copying::Assignment, Some(Entity::Functions(set))) => set.clone(),
            (Copying::Assignment, _) => Callables::new(),
        }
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
