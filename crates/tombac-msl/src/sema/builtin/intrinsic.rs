//! Built-in functions: `as_type`, barriers, and the intrinsics under the standard library.

use naga::{DerivativeAxis, MathFunction};

use crate::ast::Name;
use crate::contract::{DrawParameter, Parameter};
use crate::ir::{AtomicFunction, Op, Scalar, TextureFunction, TextureOp, Value};
use crate::problem::{Problem, Result};
use crate::sema::definition::GlobalSource;
use crate::sema::make::{build, temporary};
use crate::sema::native::{Intrinsic, Native};
use crate::sema::{Sema, dependent};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind};
use crate::types::{Arg, Kind, Ty};

/// The variant of `$enum` that is called `$name`.
macro_rules! variant {
    ($name:expr, $enum:ident: $($variant:ident)*) => {
        match $name {
            $(stringify!($variant) => Some($enum::$variant),)*
            _ => None,
        }
    };
}

/// Device, threadgroup and texture memory.
const ALL_MEMORY: u32 = 7;

impl Sema {
    pub(in crate::sema) fn call_native(
        &mut self,
        native: Native,
        name: &Name,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        if let Native::Forward(target) = native {
            return self.forward(target, arguments, span);
        }
        let symbol = name.last.ident.symbol;
        let result = match name
            .last
            .arguments
            .as_ref()
            .map(|written| self.template_arguments(written))
            .transpose()?
            .as_deref()
        {
            Some(&[arg]) if self.types.is_dependent(arg) => return Err(dependent(span)),
            Some(&[Arg::Type(ty)]) => Some(ty.unqualified()),
            _ => None,
        };
        let needs_type = || {
            Problem::error(
                span,
                format!("'{symbol}' needs its result type, as in {symbol}<uint>(x)"),
            )
        };
        if let Native::Intrinsic(intrinsic) = native {
            // They check nothing, so they are for our own headers alone.
            if !name.span.is_builtin() {
                return Err(Problem::error(
                    name.span,
                    format!("use of undeclared identifier '{symbol}'"),
                ));
            }
            return self.intrinsic(intrinsic, result.ok_or_else(needs_type)?, arguments, span);
        }
        let takes_scope = matches!(native, Native::Barrier(_)) && arguments.len() <= 3;
        if arguments.is_empty() || arguments.len() > 1 && !takes_scope {
            return Err(Problem::error(span, format!("'{symbol}' takes one argument")));
        }
        let argument = arguments.swap_remove(0);
        match (native, argument.ty.kind) {
            (Native::AsType, _) => {
                self.as_type_cast(argument, result.ok_or_else(needs_type)?, span)
            }
            (Native::IsNullTexture, Kind::Texture(_)) => {
                let op = Op::Texture(Box::new(TextureOp::new(TextureFunction::IsNull, Value(0))));
                Ok(Expr::value(ExprKind::Op(op, vec![self.load(argument)?]), Ty::BOOL, span))
            }
            (Native::IsFunctionConstantDefined, _)
                if let ExprKind::Global(constant) = argument.kind
                    && matches!(
                        self.global(constant).source,
                        GlobalSource::FunctionConstant(_)
                    ) =>
            {
                let global = self.add_global(
                    self.global(constant).name,
                    Ty::BOOL.constant(),
                    GlobalSource::IsDefined(constant),
                );
                self.load(Expr::place(ExprKind::Global(global), Ty::BOOL, span))
            }
            (Native::Barrier(scope), Kind::Enum(id))
                if self.types.enumeration(id).short_name.as_str() == "mem_flags" =>
            {
                let flags = self.load(argument)?;
                let flags = self
                    .probe(|this| this.constant_literal(flags))?
                    .map_or(ALL_MEMORY, |flags| flags.bits as u32 & ALL_MEMORY);
                Ok(Expr::value(
                    ExprKind::Op(Op::Barrier { scope, flags }, Vec::new()),
                    Ty::VOID,
                    span,
                ))
            }
            _ => {
                let wanted = match native {
                    Native::IsNullTexture => "a texture",
                    Native::Barrier(_) => "a 'mem_flags'",
                    _ => "a function constant",
                };
                Err(Problem::error(
                    argument.span,
                    format!("'{symbol}' takes {wanted}, and this is not one"),
                ))
            }
        }
    }

    fn as_type_cast(&mut self, operand: Expr, to: Ty, span: Span) -> Result<Expr> {
        let operand = self.rvalue(operand)?;
        let from = operand.ty;
        self.complete(to, span)?;
        if self.types.size(from) != self.types.size(to) {
            return Err(Problem::error(
                span,
                format!(
                    "as_type can't turn '{}' into '{}': their sizes differ",
                    self.show(from),
                    self.show(to)
                ),
            ));
        }
        let (source, target) = (self.types.ir(from), self.types.ir(to));
        let is_number =
            |ty: &crate::ir::Type| ty.lanes().is_some_and(|(scalar, _)| scalar != Scalar::Bool);
        Ok(if source == target {
            operand.retyped(to)
        } else if is_number(&source) && is_number(&target) && source.size() == target.size() {
            self.op(Op::Bitcast(Value(0)), vec![operand], to, span)
        } else if from.is_pointer() && is_number(&target) {
            let address = self.address_cast(operand, Scalar::U64.into(), span);
            self.op(Op::Bitcast(Value(0)), vec![address], to, span)
        } else if to.is_pointer() && is_number(&source) {
            let address = self.op(Op::Bitcast(Value(0)), vec![operand], Scalar::U64.into(), span);
            self.address_cast(address, to, span)
        } else {
            // Padding or `bool`s are involved, so the bits go through memory that holds either type.
            let wider = if source.size() >= target.size() { from } else { to };
            let object = self.placeholder(wider, span);
            let part = |ty| Expr::place(ExprKind::Field(Box::new(object.clone()), 0), ty, span);
            let stored = build(
                object.clone(),
                Some(Expr::zero(wider, span)),
                vec![part(from).init(operand)],
            );
            let stored = temporary(stored);
            Expr::value(
                ExprKind::Load(Box::new(Expr::place(
                    ExprKind::Field(Box::new(stored), 0),
                    to,
                    span,
                ))),
                to,
                span,
            )
        })
    }

    fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        result: Ty,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let name = arguments.first().and_then(|first| self.string_literal(first));
        let name = String::from_utf8_lossy(name.unwrap_or_default()).into_owned();
        arguments.retain(|argument| self.string_literal(argument).is_none());
        let operands = arguments
            .into_iter()
            .map(|argument| self.rvalue(argument))
            .collect::<Result<Vec<_>>>()?;
        let values = |from: u32| (from..operands.len() as u32).map(Value).collect();
        let op = match (intrinsic, operands.len()) {
            (Intrinsic::Math, 1..) => math_function(&name).map(|function| Op::Math(function, values(0))),
            (Intrinsic::Select, 3) => Some(Op::Select { condition: Value(0), then: Value(1), otherwise: Value(2) }),
            (Intrinsic::All, 1) => Some(Op::All(Value(0))),
            (Intrinsic::Any, 1) => Some(Op::Any(Value(0))),
            (Intrinsic::Derivative, 1) => variant!(name.as_str(), DerivativeAxis: X Y Width).map(|axis| Op::Derivative(axis, Value(0))),
            (Intrinsic::Discard, 0) => Some(Op::Discard),
            (Intrinsic::Fence, 0) => Some(Op::Fence),
            (Intrinsic::SampleCount, 0) => Some(Op::Parameter(Parameter::Draw(DrawParameter::SampleCount))),
            (Intrinsic::Atomic, 1..) => variant!(name.as_str(), AtomicFunction: Load Store Exchange CompareExchange Add Sub And Or Xor Min Max)
                .map(|function| Op::Atomic { function, pointer: Value(0), operands: values(1) }),
            (Intrinsic::Simd, _) => Some(Op::Simd(Symbol::new(&name), values(0))),
            (Intrinsic::Unsupported, _) => Some(Op::Unsupported(name.as_str().into())),
            _ => None,
        };
        let op = op.ok_or_else(|| {
            Problem::error(span, format!("there is no intrinsic '{name}' with these operands"))
        })?;
        Ok(self.op(op, operands, result, span))
    }
}

fn math_function(name: &str) -> Option<MathFunction> {
    variant!(name, MathFunction:
        Abs Min Max Clamp Saturate Cos Cosh Sin Sinh Tan Tanh Acos Asin Atan Atan2 Asinh Acosh Atanh
        Ceil Floor Round Fract Trunc Ldexp Exp Exp2 Log Log2 Pow Dot Cross Distance Length Normalize
        FaceForward Reflect Refract Sign Fma Mix Step SmoothStep Sqrt InverseSqrt Transpose Determinant
        QuantizeToF16 CountTrailingZeros CountLeadingZeros CountOneBits ReverseBits ExtractBits InsertBits
        FirstTrailingBit FirstLeadingBit Pack4x8snorm Pack4x8unorm Pack2x16snorm Pack2x16unorm Pack2x16float
        Unpack4x8snorm Unpack4x8unorm Unpack2x16snorm Unpack2x16unorm Unpack2x16float
    )
}
