//! The compiler's own IR: values in SSA form, structured control flow and byte addresses.
//!
//! A value is defined once and is visible in the rest of its block and in the blocks nested there.
//! What crosses blocks any other way goes through a local. Operands of an operation have the same
//! type unless it says otherwise: nothing converts or widens implicitly.

mod builder;
mod constant;
mod definitions;
pub(crate) mod fold;
pub(crate) mod interpret;
mod native;
mod print;
mod texture;
mod types;
mod verify;
mod walk;

use std::sync::Arc;

pub(crate) use builder::{Builder, Rewrite};
pub(crate) use constant::{Constant, Literal};
pub(crate) use definitions::{Definitions, Root};
pub(crate) use native::{BufferKind, NativeInterface, StatusFlag};
pub(crate) use native::{Gather, ImageFunction, ImageOp, SampleLevel, SubgroupOp, UpdateOp};
pub(crate) use native::{Place, Step, Variable};

pub(crate) use texture::{TextureFunction, TextureOp};
pub(crate) use types::{ArrayType, Member, StructType, Type};

pub(crate) use walk::{always_jumps, breaks_out, continues_out};
pub(crate) use walk::{any_op, any_stmt, for_each_op, for_each_stmt, for_each_stmt_mut};

use crate::contract::Parameter;
use crate::id::ids;
pub(crate) use crate::interface::HANDLE_SIZE;
use crate::interface::Interface;
pub(crate) use crate::scalar::Scalar;
use crate::source::{Pragmas, Span};
use crate::symbol::Symbol;
pub(crate) use crate::texture::{AddressMode, BorderColor, CompareFunction, ConstSampler, Filter};
pub(crate) use crate::texture::{TextureAccess, TextureKind, TextureType};

ids! {
    /// Indexes [`Function::values`].
    Value,
    /// Indexes [`Function::locals`].
    LocalId,
    /// Indexes [`Program::functions`].
    FunctionId,
    /// Indexes [`Program::globals`].
    GlobalId,
    /// Indexes [`Interface::resources`].
    ResourceId,
}

/// One entry point with all that it reaches, its function constants already set.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub interface: Interface,
    /// Has no parameters and no result. Only it reads inputs and resources, and writes outputs.
    pub main: Function,
    /// There is no recursion, and a callee comes before its callers.
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub fast_math: bool,
    pub pragmas: Arc<Pragmas>,
    /// Whether writes to buffers must reach other workgroups during the dispatch, for a fence.
    pub coherent_buffers: bool,
    /// Whether a tree of calls was too large to inline, and became a loop around a switch.
    pub has_state_machine: bool,
    /// Empty until the stage passes fill it.
    pub native: NativeInterface,
}

impl Program {
    pub fn add_global(&mut self, name: &str, ty: Type, align: u32, kind: GlobalKind) -> GlobalId {
        self.globals.push(Global { name: Symbol::new(name), ty, align, kind, span: Span::NONE });
        GlobalId(self.globals.len() as u32 - 1)
    }

    /// Adds bytes that the host binds. No access counts as aligned to more than `align`.
    pub fn add_buffer(&mut self, name: &str, align: u32, kind: BufferKind) -> GlobalId {
        self.add_global(name, Type::U32, align, GlobalKind::Buffer(kind))
    }

    /// Adds an image or a sampler.
    pub fn add_handle(
        &mut self,
        name: &str,
        binding: naga::ResourceBinding,
        ty: naga::TypeInner,
    ) -> GlobalId {
        self.add_global(name, Type::Sampler, HANDLE_SIZE, GlobalKind::Handle { binding, ty })
    }

    /// Every function, callees first and `main` last.
    pub fn all_functions(&self) -> impl Iterator<Item = &Function> {
        self.functions.iter().chain([&self.main])
    }

    /// Whether `main` reaches each of `functions`.
    pub fn reachable_functions(&self) -> Vec<bool> {
        let mut reached = vec![false; self.functions.len()];
        for index in (0..=self.functions.len()).rev() {
            if reached.get(index) != Some(&false) {
                let function = self.functions.get(index).unwrap_or(&self.main);
                for_each_op(&function.body, &mut |op, _, _| {
                    if let Op::Call(callee, _) = op {
                        reached[callee.index()] = true;
                    }
                });
            }
        }
        reached
    }

    pub fn all_functions_mut(&mut self) -> impl Iterator<Item = &mut Function> {
        self.functions.iter_mut().chain([&mut self.main])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub name: Symbol,
    pub ty: Type,
    pub align: u32,
    pub kind: GlobalKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum GlobalKind {
    /// Never written.
    Constant(Constant),
    /// Depends on the named function constant, which has no value: no use may outlive `prepare`.
    Unset(Symbol),
    Threadgroup,
    /// One for each thread, starting at zero.
    Private,
    /// Bytes that the host binds.
    Buffer(BufferKind),
    /// An image or a sampler, named only by [`Op::Image`]. The global's own type means nothing.
    Handle {
        binding: naga::ResourceBinding,
        ty: naga::TypeInner,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: Symbol,
    pub parameters: Vec<Value>,
    pub result: Option<Type>,
    pub values: Vec<ValueInfo>,
    pub locals: Vec<Local>,
    /// May run off its end even with a result, which is then unspecified.
    pub body: Block,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct ValueInfo {
    pub ty: Type,
    /// The source's name for it.
    pub name: Option<Symbol>,
}

/// A variable of a function. Its contents are unspecified until stored to.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub name: Option<Symbol>,
    pub ty: Type,
}

impl Function {
    pub fn new(name: Symbol, span: Span) -> Self {
        Self {
            name,
            parameters: Vec::new(),
            result: None,
            values: Vec::new(),
            locals: Vec::new(),
            body: Vec::new(),
            span,
        }
    }

    pub fn ty(&self, value: Value) -> &Type {
        &self.values[value.index()].ty
    }

    pub fn add_value(&mut self, ty: Type) -> Value {
        self.values.push(ValueInfo { ty, name: None });
        Value(self.values.len() as u32 - 1)
    }

    pub fn add_local(&mut self, name: Option<Symbol>, ty: Type) -> LocalId {
        self.locals.push(Local { name, ty });
        LocalId(self.locals.len() as u32 - 1)
    }
}

pub(crate) type Block = Vec<Stmt>;

#[derive(Clone, Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum StmtKind {
    /// Defines a value.
    Let(Value, Op),
    /// Runs an operation that yields nothing.
    Do(Op),
    If {
        condition: Value,
        then: Block,
        otherwise: Block,
    },
    /// Runs `body`, then `continuing`, until a break. `continuing` sees no value of `body`, holds
    /// no jump out of itself, and may define `break_if`, which is tested at its end.
    Loop {
        body: Block,
        continuing: Block,
        break_if: Option<Value>,
    },
    /// The selector is an `int` or a `uint`. A case that doesn't jump falls into the next one.
    Switch {
        selector: Value,
        cases: Vec<Case>,
    },
    /// Leaves the innermost loop or switch. Statements may follow a jump; they never run.
    Break,
    Continue,
    Return(Option<Value>),
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The selector's bits, or `None` for the default, which a switch may lack.
    pub value: Option<u32>,
    pub body: Block,
}

pub(crate) type Operands = smallvec::SmallVec<[Value; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Const(Constant),

    /// On scalars and vectors.
    Unary(UnaryOp, Value),
    /// On scalars and vectors, lane by lane. Comparisons yield `bool` lanes.
    Binary(BinaryOp, Value, Value),
    /// Matrix by matrix, matrix by vector, or vector by matrix.
    MatrixProduct(Value, Value),
    /// The condition is one `bool`, or one for each lane. The operands have any type.
    Select {
        condition: Value,
        then: Value,
        otherwise: Value,
    },
    /// WGSL's function, with WGSL's operand types widened to any integer or float scalar. The
    /// standard library's MSL makes up for where Metal's namesake differs.
    Math(naga::MathFunction, Operands),
    /// Whether all lanes are true.
    All(Value),
    Any(Value),
    Derivative(naga::DerivativeAxis, Value),
    /// Converts each lane to the result's scalar, as [`Literal::convert`] does.
    Convert(Value),
    /// Between scalars and vectors of one size. Neither holds `bool`s.
    Bitcast(Value),

    /// One operand for each lane, column, element or member.
    Compose(Operands),
    Splat(Value),
    /// A lane, column, element or member.
    Extract(Value, u32),
    /// Two to four lanes; the result's type tells how many of the four indices count.
    Swizzle(Value, [u8; 4]),

    /// The address of a local.
    Local(LocalId),
    /// The address of a global.
    Global(GlobalId),
    /// A pointer plus a constant number of bytes.
    Offset(Value, i32),
    /// A pointer plus `index * stride` bytes, modulo 2^32. The index is an `int` or a `uint`.
    Index {
        base: Value,
        index: Value,
        stride: u32,
    },
    /// The bytes from the second pointer to the first, as an `int`. Pointers are also compared by
    /// [`Op::Binary`], with each other and with null.
    Distance(Value, Value),
    /// A pointer as a `ulong`.
    AddressOf(Value),
    /// The pointer that a `ulong` stands for, which must be worked out from an [`Op::AddressOf`].
    PointerAt(Value),
    /// The address is a multiple of `align`. A pointer, texture or sampler loaded from a buffer is
    /// the resource that lies at that offset of the argument buffer.
    Load {
        pointer: Value,
        align: u32,
    },
    Store {
        pointer: Value,
        value: Value,
        align: u32,
    },
    /// Relaxed. Yields the old value, but nothing for a store. `operands` is empty for a load,
    /// `[expected, desired]` for a comparison, and otherwise one value.
    Atomic {
        function: AtomicFunction,
        pointer: Value,
        operands: Operands,
    },

    Call(FunctionId, Operands),
    Texture(Box<TextureOp>),
    /// `flags` holds the bits of MSL's `mem_flags`: device 1, threadgroup 2, texture 4.
    Barrier {
        scope: BarrierScope,
        flags: u32,
    },
    /// Orders this thread's accesses to buffers and threadgroup memory, as all others see them.
    Fence,
    /// An operation across a SIMD-group or quad, named as in MSL: `simd_sum`, `quad_shuffle`.
    Simd(Symbol, Operands),
    /// `discard_fragment`.
    Discard,

    /// Indexes [`Interface::inputs`].
    Input(u32),
    /// Indexes [`Interface::outputs`].
    Output(u32, Value),
    /// A pointer to the start of a buffer or threadgroup argument, a texture, or a sampler.
    Resource(ResourceId),
    /// A `uint` that the runtime supplies with each draw or dispatch.
    Parameter(Parameter),
    /// Valid MSL that we can't run, by name. It is an error if it outlives dead-code removal.
    Unsupported(Arc<str>),

    // Only passes produce the rest.
    /// Another name for a value.
    Copy(Value),
    /// Whether a buffer or threadgroup argument is not null.
    IsBound(ResourceId),
    Read(Place),
    Write(Place, Value),
    Update(Box<UpdateOp>),
    /// The number of elements of a storage buffer.
    Length(GlobalId),
    /// WGSL's `workgroupUniformLoad`.
    UniformRead(Place),
    /// Indexes [`NativeInterface::inputs`]. Only in `main`.
    PortIn(u32),
    /// Indexes [`NativeInterface::outputs`]. Only in `main`.
    PortOut(u32, Value),
    Image(Box<ImageOp>),
    Subgroup(SubgroupOp),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Negate,
    /// Logical on `bool`s, else bitwise.
    Not,
}

/// Integers wrap. Division by zero gives an unspecified value, and never an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    /// Integers only; takes the sign of the dividend.
    Rem,
    /// The count has `uint` lanes, and is taken modulo the left operand's width in bits.
    Shl,
    Shr,
    /// `And`, `Or` and `Xor` also take `bool`s.
    And,
    Or,
    Xor,
    Eq,
    /// True if either side is NaN.
    Ne,
    /// The ordering comparisons take no `bool`s.
    Lt,
    Le,
    Gt,
    Ge,
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}

/// On `int`, `uint`, `bool`, `float` or `ulong`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AtomicFunction {
    Load,
    Store,
    Exchange,
    /// Never fails spuriously: it stored if the old value equals the expected one.
    CompareExchange,
    Add,
    Sub,
    And,
    Or,
    Xor,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BarrierScope {
    Threadgroup,
    SimdGroup,
}
