//! The low-level part of the IR, which maps one to one onto naga. Only passes produce it.

use naga::ResourceBinding;
use smallvec::SmallVec;

use super::{AtomicFunction, GlobalId, LocalId, Op, Type, Value};
use crate::symbol::Symbol;

/// What naga's entry point declares.
#[derive(Clone, Debug, Default)]
pub(crate) struct NativeInterface {
    pub inputs: Vec<Port>,
    /// One that is never written is zero.
    pub outputs: Vec<Port>,
    /// All zero unless the stage is a kernel.
    pub workgroup_size: [u32; 3],
    pub early_depth_test: Option<naga::EarlyDepthTest>,
    /// How the barriers of SIMD-groups that are left are written.
    pub subgroup_barrier: crate::contract::SubgroupBarrier,
}

impl NativeInterface {
    /// The index of the input with this binding, which is added if there is none.
    pub fn input(&mut self, name: &str, ty: Type, binding: naga::Binding) -> u32 {
        Self::find_or_add(&mut self.inputs, name, ty, binding)
    }

    /// The index of the output with this binding, which is added if there is none.
    pub fn output(&mut self, name: &str, ty: Type, binding: naga::Binding) -> u32 {
        Self::find_or_add(&mut self.outputs, name, ty, binding)
    }

    fn find_or_add(ports: &mut Vec<Port>, name: &str, ty: Type, binding: naga::Binding) -> u32 {
        ports.iter().position(|port| port.binding == binding).unwrap_or_else(|| {
            ports.push(Port { name: Symbol::new(name), ty, binding });
            ports.len() - 1
        }) as u32
    }
}

/// An input or output of naga's entry point. Its scalar is 32 bits wide, or a built-in's `bool`.
#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: Symbol,
    pub ty: Type,
    pub binding: naga::Binding,
}

/// Bytes that the host binds. Memory lowering chooses the global's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BufferKind {
    /// The bound range is a multiple of 16 bytes long, or its last bytes may be out of reach.
    Storage {
        binding: ResourceBinding,
        writable: bool,
        /// Set when the buffer goes on past the binding: an access out there raises the flag.
        overflow: Option<StatusFlag>,
    },
    /// `size` bytes, a multiple of 16.
    Uniform { binding: ResourceBinding, size: u32 },
    /// `size` bytes, a multiple of 4.
    Immediate { size: u32 },
}

/// Bits of a word in a writable storage buffer, by which a shader tells the host of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatusFlag {
    pub buffer: GlobalId,
    /// In bytes.
    pub offset: u32,
    pub mask: u32,
}

/// A variable that an address or a [`Place`] lies in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Variable {
    Local(LocalId),
    Global(GlobalId),
}

/// A variable, or a part of one, reached by its type. A variable is used either through places or
/// through its address, never both.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub variable: Variable,
    pub path: SmallVec<[Step; 2]>,
}

/// [`Op::Atomic`] on a place in a global. It makes every scalar of that global atomic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UpdateOp {
    pub function: AtomicFunction,
    pub place: Place,
    pub operands: Vec<Value>,
}

impl Op {
    pub fn update(function: AtomicFunction, place: Place, operands: Vec<Value>) -> Self {
        Self::Update(Box::new(UpdateOp { function, place, operands }))
    }
}

/// Picks a lane, column, element or member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Fixed(u32),
    /// An `int` or a `uint`. Out of range, it picks some part of the same variable or nothing.
    Dynamic(Value),
}

impl Place {
    pub fn local(local: LocalId) -> Self {
        Self { variable: Variable::Local(local), path: SmallVec::new() }
    }

    pub fn global(global: GlobalId) -> Self {
        Self { variable: Variable::Global(global), path: SmallVec::new() }
    }

    pub fn then(mut self, step: Step) -> Self {
        self.path.push(step);
        self
    }
}

/// One of naga's operations on an image, with naga's operand types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ImageOp {
    /// A [`GlobalKind::Handle`](super::GlobalKind::Handle).
    pub image: GlobalId,
    pub function: ImageFunction,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ImageFunction {
    Sample {
        sampler: GlobalId,
        gather: Option<u8>,
        coordinate: Value,
        layer: Option<Value>,
        /// As many lanes count as the coordinate has; each is from -8 to 7.
        offset: Option<[i32; 3]>,
        level: SampleLevel,
        compare: Option<Value>,
    },
    Load {
        coordinate: Value,
        layer: Option<Value>,
        sample: Option<Value>,
        level: Option<Value>,
    },
    Store {
        coordinate: Value,
        layer: Option<Value>,
        texel: Value,
    },
    Size {
        level: Option<Value>,
    },
    Levels,
    Layers,
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SampleLevel {
    Auto,
    Zero,
    Exact(Value),
    Bias(Value),
    Gradient(Value, Value),
}

/// An operation across the adapter's own subgroup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SubgroupOp {
    /// Yields a `uint4`.
    Ballot(Value),
    Collective(naga::SubgroupOperation, naga::CollectiveOperation, Value),
    /// The value of another lane.
    Gather(Gather, Value),
}

/// naga's `GatherMode`. Lanes are `uint`s; that of a broadcast is a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gather {
    Shuffle(Value),
    QuadBroadcast(Value),
}
