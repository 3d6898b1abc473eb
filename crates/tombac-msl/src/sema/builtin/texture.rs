//! The methods of textures.

use std::collections::VecDeque;

use crate::ast::Ident;
use crate::ir::{
    AtomicFunction, BinaryOp, Op, Scalar, TextureAccess, TextureFunction, TextureKind, TextureOp,
    TextureType, Value,
};
use crate::problem::{Problem, Result};
use crate::sema::{Sema, closest, with_suggestion};
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};

/// Each method, and whether it compares with a reference value.
const METHODS: [(&str, TextureFunction, bool); 26] = [
    ("sample", TextureFunction::Sample, false),
    ("sample_compare", TextureFunction::Sample, true),
    ("gather", TextureFunction::Gather(0), false),
    ("gather_compare", TextureFunction::Gather(0), true),
    ("read", TextureFunction::Read, false),
    ("write", TextureFunction::Write, false),
    ("fence", TextureFunction::Fence, false),
    ("get_width", TextureFunction::Width, false),
    ("get_height", TextureFunction::Height, false),
    ("get_depth", TextureFunction::Depth, false),
    ("get_array_size", TextureFunction::ArraySize, false),
    ("get_num_mip_levels", TextureFunction::Levels, false),
    ("get_num_samples", TextureFunction::Samples, false),
    ("calculate_clamped_lod", TextureFunction::Lod { clamped: true }, false),
    ("calculate_unclamped_lod", TextureFunction::Lod { clamped: false }, false),
    ("atomic_load", TextureFunction::Atomic(AtomicFunction::Load), false),
    ("atomic_store", TextureFunction::Atomic(AtomicFunction::Store), false),
    ("atomic_exchange", TextureFunction::Atomic(AtomicFunction::Exchange), false),
    (
        "atomic_compare_exchange_weak",
        TextureFunction::Atomic(AtomicFunction::CompareExchange),
        false,
    ),
    ("atomic_fetch_add", TextureFunction::Atomic(AtomicFunction::Add), false),
    ("atomic_fetch_sub", TextureFunction::Atomic(AtomicFunction::Sub), false),
    ("atomic_fetch_and", TextureFunction::Atomic(AtomicFunction::And), false),
    ("atomic_fetch_or", TextureFunction::Atomic(AtomicFunction::Or), false),
    ("atomic_fetch_xor", TextureFunction::Atomic(AtomicFunction::Xor), false),
    ("atomic_fetch_min", TextureFunction::Atomic(AtomicFunction::Min), false),
    ("atomic_fetch_max", TextureFunction::Atomic(AtomicFunction::Max), false),
];

/// What follows from a texture's kind.
#[derive(Clone, Copy)]
struct Shape {
    /// The lanes of a texel's position; a cube is sampled with one more.
    dimensions: u8,
    is_cube: bool,
    is_array: bool,
    is_multisample: bool,
    has_levels: bool,
}

impl Shape {
    fn of(kind: TextureKind) -> Self {
        use TextureKind::*;
        let is_multisample = matches!(kind, D2Multisample | D2MultisampleArray);
        Self {
            dimensions: match kind {
                D1 | D1Array | Buffer => 1,
                D3 => 3,
                _ => 2,
            },
            is_cube: matches!(kind, Cube | CubeArray),
            is_array: matches!(kind, D1Array | D2Array | D2MultisampleArray | CubeArray),
            is_multisample,
            has_levels: !is_multisample && kind != Buffer,
        }
    }

    fn has(self, function: TextureFunction, compares: bool, is_depth: bool) -> bool {
        match function {
            TextureFunction::Sample | TextureFunction::Lod { .. } => {
                self.has_levels && (is_depth || !compares)
            }
            TextureFunction::Gather(_) => {
                self.has_levels && self.dimensions == 2 && (is_depth || !compares)
            }
            TextureFunction::Atomic(_) => !self.is_multisample && !is_depth,
            TextureFunction::Write => !self.is_multisample,
            TextureFunction::Height => self.dimensions >= 2,
            TextureFunction::Depth => self.dimensions == 3,
            TextureFunction::ArraySize => self.is_array,
            TextureFunction::Levels => self.has_levels,
            TextureFunction::Samples => self.is_multisample,
            _ => true,
        }
    }
}

/// One call, as its arguments are taken in order.
struct TextureCall {
    name: Ident,
    texture: TextureType,
    shape: Shape,
    op: TextureOp,
    arguments: VecDeque<Expr>,
    operands: Vec<Expr>,
    /// Options such as `level(2)`, each evaluated once and then taken apart.
    options: Vec<(crate::tree::VarId, Expr)>,
    span: Span,
}

impl TextureCall {
    fn add(&mut self, operand: Expr) -> Value {
        self.operands.push(operand);
        Value(self.operands.len() as u32 - 1)
    }
}

impl Sema {
    pub(in crate::sema) fn texture_method(
        &mut self,
        texture: TextureType,
        object: Expr,
        name: Ident,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let (function, compares) = self.texture_function(texture, name)?;
        let mut call = TextureCall {
            name,
            texture,
            shape: Shape::of(texture.kind),
            op: TextureOp::new(function, Value(0)),
            arguments: arguments.into(),
            operands: vec![self.load(object)?],
            options: Vec::new(),
            span,
        };
        let texel = Ty::with_lanes(texture.scalar, if texture.is_depth { 1 } else { 4 });
        // Each kind of method takes its own arguments from the call, and has its own result type.
        let result = match function {
            TextureFunction::Sample => {
                self.sample_arguments(&mut call, compares).map(|()| texel)?
            }
            TextureFunction::Gather(_) => self
                .sample_arguments(&mut call, compares)
                .map(|()| Ty::with_lanes(texture.scalar, 4))?,
            TextureFunction::Lod { .. } => self.sample_position(&mut call).map(|()| Ty::FLOAT)?,
            TextureFunction::Read => self.texel_position(&mut call).map(|()| texel)?,
            TextureFunction::Write => {
                call.op.texel = self.take(&mut call, texel, "value")?;
                self.texel_position(&mut call).map(|()| Ty::VOID)?
            }
            TextureFunction::Atomic(atomic) => return self.texture_atomic(call, atomic),
            TextureFunction::Fence => Ty::VOID,
            TextureFunction::Width | TextureFunction::Height | TextureFunction::Depth
                if call.shape.has_levels && !call.arguments.is_empty() =>
            {
                call.op.level = self.take(&mut call, Ty::UINT, "level")?;
                Ty::UINT
            }
            _ => Ty::UINT,
        };
        self.texture_operation(call, result, |_, value| value)
    }

    /// Ends a call whose arguments have been taken. `finish` sees the call's options.
    fn texture_operation(
        &mut self,
        call: TextureCall,
        result: Ty,
        finish: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Result<Expr> {
        let TextureCall { name, texture, span, .. } = call;
        if let Some(extra) = call.arguments.front() {
            let message = format!(
                "'{}' of '{}' takes no {} here",
                name.symbol,
                self.show(Kind::Texture(texture).into()),
                self.describe(extra)
            );
            return Err(Problem::error(extra.span, message));
        }
        let value =
            Expr::value(ExprKind::Op(Op::Texture(Box::new(call.op)), call.operands), result, span);
        let value = finish(self, value);
        let result = value.ty;
        Ok(call.options.into_iter().rfold(value, |body, (var, option)| {
            Expr::value(
                ExprKind::Let { var, value: Box::new(option), body: Box::new(body) },
                result,
                span,
            )
        }))
    }

    fn texture_atomic(&mut self, mut call: TextureCall, atomic: AtomicFunction) -> Result<Expr> {
        let texel = Ty::with_lanes(call.texture.scalar, 4);
        if !matches!(call.texture.scalar, Scalar::I32 | Scalar::U32) {
            return Err(Problem::error(
                call.name.span,
                format!("'{}' needs a texture of 'int' or 'uint'", call.name.symbol),
            ));
        }
        // These take no level.
        call.shape.has_levels = false;
        if atomic == AtomicFunction::Store {
            call.op.texel = self.take(&mut call, texel, "value")?;
        }
        self.texel_position(&mut call)?;
        if atomic == AtomicFunction::CompareExchange {
            return self.texture_compare_exchange(call, texel);
        }
        if !matches!(atomic, AtomicFunction::Load | AtomicFunction::Store) {
            call.op.texel = self.take(&mut call, texel, "operand")?;
        }
        let result = if atomic == AtomicFunction::Store { Ty::VOID } else { texel };
        self.texture_operation(call, result, |_, value| value)
    }

    /// Stores the old texel through the pointer to the expected one, and yields whether they agree.
    fn texture_compare_exchange(&mut self, mut call: TextureCall, texel: Ty) -> Result<Expr> {
        let (span, lane, pointer) =
            (call.span, Ty::from(call.texture.scalar), self.types.pointer(texel));
        self.take(&mut call, pointer, "expected value")?;
        let address = call.operands.pop().expect("an argument was taken");
        let [at, expected, old] = [(); 3].map(|()| self.new_variable());
        let variable = |var, ty| Expr::value(ExprKind::Variable(var), ty, span);
        let place = Expr::place(ExprKind::Deref(Box::new(variable(at, pointer))), texel, span);
        call.options.extend([(at, address), (expected, self.load(place.clone())?)]);
        call.op.compare = Some(call.add(variable(expected, texel)));
        call.op.texel = self.take(&mut call, texel, "desired value")?;
        self.texture_operation(call, texel, |sema, value| {
            let assign =
                ExprKind::Assign { place: Box::new(place), value: Box::new(variable(old, texel)) };
            let lanes = [old, expected].map(|var| sema.extract(variable(var, texel), 0, lane));
            let agree = ExprKind::Op(Op::Binary(BinaryOp::Eq, Value(0), Value(1)), lanes.into());
            let steps = ExprKind::Sequence(
                Box::new(Expr::place(assign, texel, span)),
                Box::new(Expr::value(agree, Ty::BOOL, span)),
            );
            let body = Box::new(Expr::value(steps, Ty::BOOL, span));
            Expr::value(ExprKind::Let { var: old, value: Box::new(value), body }, Ty::BOOL, span)
        })
    }

    fn texture_function(
        &self,
        texture: TextureType,
        name: Ident,
    ) -> Result<(TextureFunction, bool)> {
        let (spelling, ty) = (name.symbol.as_str(), || self.show(Kind::Texture(texture).into()));
        if spelling.starts_with("sparse_") {
            return Err(Problem::unsupported(name.span, "sparse textures"));
        }
        // Which methods exist depends on the texture's shape, and on whether it holds depth.
        let methods = METHODS.iter().filter(|&&(_, function, compares)| {
            Shape::of(texture.kind).has(function, compares, texture.is_depth)
        });
        let Some(&(_, function, compares)) = methods.clone().find(|(other, ..)| *other == spelling)
        else {
            let message = format!("no member named '{spelling}' in '{}'", ty());
            return Err(Problem::error(
                name.span,
                with_suggestion(
                    message,
                    closest(name.symbol.as_str(), methods.map(|(name, ..)| *name)),
                ),
            ));
        };
        // A method that exists may still need another access qualifier.
        let needed = match (function, texture.access) {
            (
                TextureFunction::Sample | TextureFunction::Gather(_) | TextureFunction::Lod { .. },
                access,
            ) if access != TextureAccess::Sample => "access::sample",
            (TextureFunction::Read, TextureAccess::Write) => {
                "access::read, access::sample or access::read_write"
            }
            (TextureFunction::Write, TextureAccess::Sample | TextureAccess::Read) => {
                "access::write or access::read_write"
            }
            (TextureFunction::Fence | TextureFunction::Atomic(_), access)
                if access != TextureAccess::ReadWrite =>
            {
                "access::read_write"
            }
            _ => return Ok((function, compares)),
        };
        Err(Problem::error(
            name.span,
            format!("'{spelling}' needs a texture with {needed}, not '{}'", ty()),
        ))
    }

    /// Takes the next argument as a `ty`; `ushort` lanes stand for `uint` ones.
    fn take(&mut self, call: &mut TextureCall, ty: Ty, what: &str) -> Result<Option<Value>> {
        let Some(argument) = call.arguments.pop_front() else {
            return Err(Problem::error(
                call.span,
                format!("'{}' is missing its {what}, a '{}'", call.name.symbol, self.show(ty)),
            ));
        };
        let is_short = matches!((argument.ty.lanes(), ty.lanes()), (Some((Scalar::U16, a)), Some((Scalar::U32, b))) if a == b);
        let operand = match is_short {
            true => self.load(argument).map(|short| self.convert_numeric(short, ty))?,
            false => self.convert(argument, ty).map_err(|problem| {
                problem
                    .note(call.name.span, format!("that is the {what} of '{}'", call.name.symbol))
            })?,
        };
        Ok(Some(call.add(operand)))
    }

    fn texel_position(&mut self, call: &mut TextureCall) -> Result<()> {
        let shape = call.shape;
        call.op.coordinate =
            self.take(call, Ty::with_lanes(Scalar::U32, shape.dimensions), "coordinate")?;
        if shape.is_cube {
            call.op.face = self.take(call, Ty::UINT, "face")?;
        }
        if shape.is_array {
            call.op.layer = self.take(call, Ty::UINT, "array index")?;
        }
        if shape.is_multisample {
            call.op.sample = self.take(call, Ty::UINT, "sample")?;
        } else if shape.has_levels && !call.arguments.is_empty() {
            call.op.level = self.take(call, Ty::UINT, "level")?;
        }
        Ok(())
    }

    fn sample_position(&mut self, call: &mut TextureCall) -> Result<()> {
        call.op.sampler = self.take(call, Kind::Sampler.into(), "sampler")?;
        call.op.coordinate = self.take(
            call,
            Ty::with_lanes(Scalar::F32, call.shape.dimensions + u8::from(call.shape.is_cube)),
            "coordinate",
        )?;
        Ok(())
    }

    fn sample_arguments(&mut self, call: &mut TextureCall, compares: bool) -> Result<()> {
        self.sample_position(call)?;
        if call.shape.is_array {
            call.op.layer = self.take(call, Ty::UINT, "array index")?;
        }
        if compares {
            call.op.compare = self.take(call, Ty::FLOAT, "reference value")?;
        }
        let is_sample = call.op.function == TextureFunction::Sample;
        while is_sample && call.shape.dimensions > 1 && self.level_option(call)? {}
        let is_component = |this: &Self, argument: &Expr| {
            this.library_type_name(argument.ty).is_some_and(|name| name.as_str() == "component")
        };
        if !call.shape.is_cube
            && call.shape.dimensions > 1
            && call.arguments.front().is_some_and(|next| !is_component(self, next))
        {
            call.op.offset =
                self.take(call, Ty::with_lanes(Scalar::I32, call.shape.dimensions), "offset")?;
        }
        if let Some(component) = call
            .arguments
            .pop_front_if(|next| !is_sample && !call.texture.is_depth && is_component(self, next))
        {
            let component = self.load(component)?;
            call.op.function =
                TextureFunction::Gather(self.constant_literal(component)?.bits as u8 & 3);
        }
        Ok(())
    }

    /// Takes the next argument if it is a `bias`, a `level`, a gradient or a `min_lod_clamp`.
    fn level_option(&mut self, call: &mut TextureCall) -> Result<bool> {
        let gradient = if call.shape.is_cube {
            "gradientcube"
        } else if call.shape.dimensions == 3 {
            "gradient3d"
        } else {
            "gradient2d"
        };
        let is_first =
            call.op.bias.is_none() && call.op.level.is_none() && call.op.gradient.is_none();
        let kind = call.arguments.front().and_then(|next| self.library_type_name(next.ty));
        let kind = kind.as_ref().map_or("", |name| name.as_str());
        let fits = is_first && ["bias", "level", gradient].contains(&kind)
            || kind == "min_lod_clamp" && call.op.min_level.is_none();
        let Some(option) = call.arguments.pop_front_if(|_| fits) else { return Ok(false) };
        let (option, var) = (self.load(option)?, self.new_variable());
        let bound = Expr::value(ExprKind::Variable(var), option.ty, option.span);
        let members = self.data_members(option.ty);
        let fields: Vec<_> = members
            .iter()
            .zip(0..)
            .map(|((_, member), index)| call.add(self.extract(bound.clone(), index, member.ty)))
            .collect();
        call.options.push((var, option));
        match (kind, &fields[..]) {
            ("bias", &[bias]) => call.op.bias = Some(bias),
            ("level", &[level]) => call.op.level = Some(level),
            ("min_lod_clamp", &[level]) => call.op.min_level = Some(level),
            (_, fields) => call.op.gradient = fields.try_into().ok(),
        }
        Ok(true)
    }
}
