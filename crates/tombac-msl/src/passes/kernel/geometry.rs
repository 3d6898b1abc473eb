//! Works out Metal's positions and sizes from those of the workgroup.

use naga::{BuiltIn, MathFunction};
use rustc_hash::FxHashMap;

use crate::contract::Parameter;
use crate::interface::{Builtin, Slot, Variable};
use crate::ir::BinaryOp::{self, Add, Div, Ge, Mul, Rem, Sub};
use crate::ir::{Builder, NativeInterface, Op, Scalar, StmtKind, Type, Value};

const QUAD_WIDTH: u32 = 4;

/// How a dispatch maps onto workgroups.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The size of a whole threadgroup.
    pub size: [u32; 3],
    /// Whether the workgroup has the threads in one row.
    pub flat: bool,
    /// Whether workgroups count the threadgroups in row-major order.
    pub folded: bool,
    /// Whether the grid may end inside a threadgroup.
    pub partial: bool,
    /// Whether the host supplies a stage-in region.
    pub has_region: bool,
    pub simd_width: u32,
}

/// Whether an input tells a thread's place among SIMD-groups or quads.
pub(super) fn is_about_lanes(input: &Slot) -> bool {
    use Builtin::*;
    matches!(
        input,
        Slot::Builtin(
            ThreadIndexInSimdgroup
                | SimdgroupIndexInThreadgroup
                | ThreadIndexInQuadgroup
                | QuadgroupIndexInThreadgroup
        )
    )
}

/// Builds each built-in at most once, as a `uint` or a `uint3`.
pub(super) struct Geometry<'a, 'f> {
    pub b: &'a mut Builder<'f>,
    native: &'a mut NativeInterface,
    shape: Shape,
    known: FxHashMap<Builtin, Value>,
}

impl<'a, 'f> Geometry<'a, 'f> {
    pub fn new(b: &'a mut Builder<'f>, native: &'a mut NativeInterface, shape: Shape) -> Self {
        Self { b, native, shape, known: FxHashMap::default() }
    }

    /// Makes the invocations that stand for no thread of the grid return.
    pub fn dismiss_absent_threads(&mut self) {
        use Builtin::*;
        if self.shape.folded {
            let [position, count] = [ThreadgroupPositionInGrid, ThreadgroupsPerGrid].map(|of| {
                let all = self.get(of);
                self.b.extract(all, 2)
            });
            self.return_if_past(position, count);
        }
        if self.shape.partial {
            let (position, count) = if self.shape.flat {
                (ThreadIndexInThreadgroup, ThreadCountInThreadgroup)
            } else {
                (ThreadPositionInGrid, ThreadsPerGrid)
            };
            let [position, count] = [position, count].map(|of| {
                let all = self.get(of);
                // A threadgroup is whole along an axis on which it has one thread.
                let last = self.shape.size.iter().rposition(|&extent| extent > 1).unwrap_or(0);
                self.first_lanes(all, last as u8 + 1)
            });
            self.return_if_past(position, count);
        }
    }

    /// A built-in in the type that `variable` declares, or `None` if kernels have no such input.
    pub fn input(&mut self, builtin: Builtin, variable: &Variable) -> Option<Value> {
        let all = self.try_get(builtin)?;
        let lanes = self.first_lanes(all, variable.lanes);
        Some(self.b.convert(lanes, variable.scalar))
    }

    pub fn get(&mut self, builtin: Builtin) -> Value {
        self.try_get(builtin).expect("built-ins are defined by those of kernels")
    }

    fn try_get(&mut self, builtin: Builtin) -> Option<Value> {
        if let Some(&value) = self.known.get(&builtin) {
            return Some(value);
        }
        let value = self.build(builtin)?;
        self.known.insert(builtin, value);
        Some(value)
    }

    fn build(&mut self, builtin: Builtin) -> Option<Value> {
        use Builtin::*;
        let Shape { size, flat, folded, partial, has_region, simd_width } = self.shape;
        let threads: u32 = size.iter().product();
        Some(match builtin {
            DispatchThreadsPerThreadgroup => self.triple(|b, axis| b.u32(size[usize::from(axis)])),
            ThreadgroupsPerGrid if folded => self.parameters(Parameter::Threadgroups),
            ThreadgroupsPerGrid => self.port("workgroups", BuiltIn::NumWorkGroups),
            // A grid too large for the adapter is dispatched in another shape, so the position is
            // worked out again from the threadgroup's number.
            ThreadgroupPositionInGrid if folded => {
                let position = self.port("workgroup", BuiltIn::WorkGroupId);
                let count = self.port("workgroups", BuiltIn::NumWorkGroups);
                let index = self.index_of(position, count);
                let count = self.get(ThreadgroupsPerGrid);
                self.position_of(index, count, [true; 3])
            }
            ThreadgroupPositionInGrid => self.port("workgroup", BuiltIn::WorkGroupId),
            ThreadsPerGrid if partial => self.parameters(Parameter::Threads),
            ThreadsPerGrid => self.apply(Mul, ThreadgroupsPerGrid, DispatchThreadsPerThreadgroup),
            // The threadgroups at the edge of a `dispatch_threads` grid are smaller.
            ThreadsPerThreadgroup if partial => {
                let (grid, origin) = (self.get(ThreadsPerGrid), self.threadgroup_origin());
                let rest = self.b.binary(Sub, grid, origin);
                let whole = self.get(DispatchThreadsPerThreadgroup);
                self.b.math(MathFunction::Min, &[rest, whole])
            }
            ThreadsPerThreadgroup => self.get(DispatchThreadsPerThreadgroup),
            ThreadCountInThreadgroup if partial => {
                let size = self.get(ThreadsPerThreadgroup);
                let extents = self.b.parts(size);
                extents.into_iter().reduce(|product, extent| self.b.binary(Mul, product, extent))?
            }
            ThreadCountInThreadgroup => self.b.u32(threads),

            ThreadIndexInThreadgroup if partial && !flat => {
                self.linear(ThreadPositionInThreadgroup, ThreadsPerThreadgroup)
            }
            ThreadIndexInThreadgroup => self.port("local_index", BuiltIn::LocalInvocationIndex),
            ThreadPositionInThreadgroup if flat => {
                let (index, own) =
                    (self.get(ThreadIndexInThreadgroup), self.get(ThreadsPerThreadgroup));
                self.position_of(index, own, size.map(|extent| extent > 1))
            }
            ThreadPositionInThreadgroup => self.port("local_id", BuiltIn::LocalInvocationId),
            ThreadPositionInGrid if flat || folded => {
                let (origin, local) =
                    (self.threadgroup_origin(), self.get(ThreadPositionInThreadgroup));
                self.b.binary(Add, origin, local)
            }
            ThreadPositionInGrid => self.port("global_id", BuiltIn::GlobalInvocationId),
            ThreadIndexInGrid => self.linear(ThreadPositionInGrid, ThreadsPerGrid),
            ThreadgroupIndexInGrid => self.linear(ThreadgroupPositionInGrid, ThreadgroupsPerGrid),
            GridOrigin if has_region => self.parameters(Parameter::RegionOrigin),
            GridSize if has_region => self.parameters(Parameter::RegionSize),
            GridOrigin => self.b.zero(Type::Vector(Scalar::U32, 3)),
            GridSize => self.get(ThreadsPerGrid),

            ThreadsPerSimdgroup => self.b.u32(simd_width),
            ThreadIndexInSimdgroup => self.split_index(Rem, simd_width),
            SimdgroupIndexInThreadgroup => self.split_index(Div, simd_width),
            SimdgroupsPerThreadgroup => self.groups_of(simd_width),
            DispatchSimdgroupsPerThreadgroup => self.b.u32(threads.div_ceil(simd_width)),
            ThreadIndexInQuadgroup => self.split_index(Rem, QUAD_WIDTH),
            QuadgroupIndexInThreadgroup => self.split_index(Div, QUAD_WIDTH),
            QuadgroupsPerThreadgroup => self.groups_of(QUAD_WIDTH),
            DispatchQuadgroupsPerThreadgroup => self.b.u32(threads.div_ceil(QUAD_WIDTH)),
            _ => return None,
        })
    }

    fn port(&mut self, name: &str, builtin: BuiltIn) -> Value {
        let lanes = if builtin == BuiltIn::LocalInvocationIndex { 1 } else { 3 };
        let ty = Type::with_lanes(Scalar::U32, lanes);
        let port = self.native.input(name, ty.clone(), naga::Binding::BuiltIn(builtin));
        self.b.value(ty, Op::PortIn(port))
    }

    fn triple(&mut self, mut lane: impl FnMut(&mut Builder, u8) -> Value) -> Value {
        let lanes = [0, 1, 2].map(|axis| lane(self.b, axis));
        self.b.vector(&lanes)
    }

    fn parameters(&mut self, along: fn(u8) -> Parameter) -> Value {
        self.triple(|b, axis| b.parameter(along(axis)))
    }

    fn apply(&mut self, op: BinaryOp, left: Builtin, right: Builtin) -> Value {
        let (left, right) = (self.get(left), self.get(right));
        self.b.binary(op, left, right)
    }

    /// The position in the grid of the threadgroup's first thread.
    fn threadgroup_origin(&mut self) -> Value {
        self.apply(Mul, Builtin::ThreadgroupPositionInGrid, Builtin::DispatchThreadsPerThreadgroup)
    }

    fn split_index(&mut self, op: BinaryOp, width: u32) -> Value {
        let index = self.get(Builtin::ThreadIndexInThreadgroup);
        self.b.binary_with(op, index, width)
    }

    /// How many groups of `width` threads the threadgroup has, the last perhaps not full.
    fn groups_of(&mut self, width: u32) -> Value {
        let threads = self.get(Builtin::ThreadCountInThreadgroup);
        let padded = self.b.binary_with(Add, threads, width - 1);
        self.b.binary_with(Div, padded, width)
    }

    fn linear(&mut self, position: Builtin, size: Builtin) -> Value {
        let (position, size) = (self.get(position), self.get(size));
        self.index_of(position, size)
    }

    /// The row-major index of a position.
    fn index_of(&mut self, position: Value, size: Value) -> Value {
        let mut index = self.b.extract(position, 2);
        for axis in [1, 0] {
            let (extent, coordinate) = (self.b.extract(size, axis), self.b.extract(position, axis));
            let scaled = self.b.binary(Mul, index, extent);
            index = self.b.binary(Add, scaled, coordinate);
        }
        index
    }

    /// The position of a row-major index. It is zero along the axes that aren't `spread`, and the
    /// last that is takes all that remains.
    fn position_of(&mut self, mut index: Value, size: Value, spread: [bool; 3]) -> Value {
        let last = spread.iter().rposition(|&spread| spread).unwrap_or(0);
        self.triple(|b, axis| match usize::from(axis) {
            axis if axis == last => index,
            axis if !spread[axis] => b.u32(0),
            _ => {
                let extent = b.extract(size, axis.into());
                let coordinate = b.binary(Rem, index, extent);
                index = b.binary(Div, index, extent);
                coordinate
            }
        })
    }

    fn first_lanes(&mut self, all: Value, count: u8) -> Value {
        if count >= self.b.lanes(all).1 {
            all
        } else {
            self.b.swizzle(all, &[0, 1, 2][..count.into()])
        }
    }

    fn return_if_past(&mut self, position: Value, count: Value) {
        let past = self.b.binary(Ge, position, count);
        let absent = self.b.any(past);
        self.b.when(absent, |b| b.push(StmtKind::Return(None)));
    }
}
