//! Depth-stencil states, and the tests that they stand for.

use std::fmt;
use std::sync::Arc;

use super::descriptor::{DepthStencilDescriptor, StencilDescriptor, StencilOperation};
use super::formats::PixelFormats;
use crate::base::error::{Result, ensure};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::gpu::ResourceId;
use crate::resource::sampler::CompareFunction;

/// The depth and stencil tests of draws, made from a [`DepthStencilDescriptor`].
///
/// ```
/// # use tombac::*;
/// # let device = Device::system_default()?;
/// // Nearer fragments win, and mark their pixels with the stencil reference value.
/// let mut descriptor = DepthStencilDescriptor::new(CompareFunction::Less, true);
/// descriptor.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Replace;
/// let state = device.new_depth_stencil_state(&descriptor);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLDepthStencilState")]
#[derive(Clone)]
pub struct DepthStencilState(Arc<Inner>);

struct Inner {
    id: ResourceId,
    device: Device,
    label: Option<String>,
    tests: DepthStencilTests,
}

impl Device {
    /// Makes a depth-stencil state.
    #[doc(alias = "newDepthStencilStateWithDescriptor")]
    pub fn new_depth_stencil_state(
        &self,
        descriptor: &DepthStencilDescriptor,
    ) -> DepthStencilState {
        let (label, tests) = (descriptor.label.clone(), DepthStencilTests::new(descriptor));
        DepthStencilState(Arc::new(Inner {
            id: ResourceId::fresh(),
            device: self.clone(),
            label,
            tests,
        }))
    }
}

impl DepthStencilState {
    /// The device that made it.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The label of its descriptor.
    pub fn label(&self) -> Option<String> {
        self.0.label.clone()
    }

    #[inline]
    pub(crate) fn id(&self) -> ResourceId {
        self.0.id
    }

    #[inline]
    pub(crate) fn tests(&self) -> DepthStencilTests {
        self.0.tests
    }
}

crate::base::handle::compare_by_identity!(DepthStencilState);

impl fmt::Debug for DepthStencilState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DepthStencilState").field("label", &self.0.label).finish_non_exhaustive()
    }
}

/// What a depth-stencil state does, as a small value that variants are keyed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DepthStencilTests {
    pub depth_compare: CompareFunction,
    pub depth_write: bool,
    /// Front, then back.
    pub faces: [StencilTest; 2],
}

impl Default for DepthStencilTests {
    fn default() -> Self {
        Self::new(&DepthStencilDescriptor::default())
    }
}

impl DepthStencilTests {
    pub fn new(descriptor: &DepthStencilDescriptor) -> Self {
        Self {
            depth_compare: descriptor.depth_compare_function,
            depth_write: descriptor.depth_write_enabled,
            faces: [descriptor.front_face_stencil, descriptor.back_face_stencil]
                .map(StencilTest::new),
        }
    }

    /// Checks that the attachments which the tests use exist.
    #[inline]
    pub fn check(&self, formats: &PixelFormats) -> Result<()> {
        ensure!(
            !self.uses_depth() || formats.depth != PixelFormat::Invalid,
            "the depth-stencil state tests or writes depth, but there is no depth attachment"
        );
        ensure!(
            formats.stencil != PixelFormat::Invalid || !self.uses_stencil(),
            "the depth-stencil state uses the stencil, but there is no stencil attachment"
        );
        Ok(())
    }

    #[inline]
    pub fn uses_depth(&self) -> bool {
        self.depth_write || self.depth_compare != CompareFunction::Always
    }

    pub fn uses_stencil(&self) -> bool {
        self.faces.iter().any(|face| face.compare != CompareFunction::Always || face.writes())
    }

    pub fn uses_reference(&self) -> bool {
        self.faces.iter().any(|face| face.uses_reference())
    }

    pub fn writes(&self) -> bool {
        self.depth_write || self.faces.iter().any(|face| face.writes())
    }

    /// Whether the faces need different masks or reference values. wgpu has one of each.
    pub fn faces_conflict(&self, references: [u8; 2]) -> bool {
        let [front, back] = self.faces;
        let differ = |a: Option<u8>, b: Option<u8>| a.zip(b).is_some_and(|(a, b)| a != b);
        differ(front.read_mask, back.read_mask)
            || differ(front.write_mask, back.write_mask)
            || references[0] != references[1] && front.uses_reference() && back.uses_reference()
    }

    /// The reference value of faces that don't conflict.
    pub fn reference(&self, references: [u8; 2]) -> u8 {
        references[usize::from(!self.faces[0].uses_reference())]
    }

    /// The tests for primitives that all face one way.
    pub fn only(self, is_front: bool) -> Self {
        Self { faces: [self.faces[usize::from(!is_front)]; 2], ..self }
    }

    /// The depth test alone.
    pub fn depth_part(self) -> Self {
        Self { faces: Self::default().faces, ..self }
    }

    /// The stencil test alone, with or without its comparison, and with operations picked from
    /// those on stencil failure, depth failure and success.
    pub fn stencil_part(
        self,
        compares: bool,
        pick: fn([StencilOperation; 3]) -> [StencilOperation; 3],
    ) -> Self {
        let face = |face: StencilTest| {
            let operations = pick(face.operations);
            StencilTest {
                compare: if compares { face.compare } else { CompareFunction::Always },
                operations,
                read_mask: face.read_mask.filter(|_| compares),
                write_mask: face.write_mask.filter(|_| operations != [StencilOperation::Keep; 3]),
            }
        };
        Self { faces: self.faces.map(face), ..Self::default() }
    }

    /// Whether the stencil's part comes out the same however many fragments reach a sample, and
    /// in whatever order.
    pub fn commute(&self) -> bool {
        use StencilOperation::{Keep, Replace, Zero};
        let [front, back] = self.faces;
        let only_stamps = front.compare == CompareFunction::Always
            && matches!(front.operations, [Keep, Keep, Replace | Zero]);
        front == back && (!front.writes() || only_stamps)
    }

    /// The state of faces that don't conflict.
    pub fn stencil_state(&self) -> wgpu::StencilState {
        let [front, back] = self.faces;
        wgpu::StencilState {
            front: front.into(),
            back: back.into(),
            read_mask: front.read_mask.or(back.read_mask).unwrap_or(u8::MAX).into(),
            write_mask: front.write_mask.or(back.write_mask).unwrap_or(0).into(),
        }
    }
}

/// The stencil test of one face, without what has no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StencilTest {
    compare: CompareFunction,
    /// On stencil failure, depth failure and success.
    operations: [StencilOperation; 3],
    /// `None` if no bit is compared.
    read_mask: Option<u8>,
    /// `None` if no bit is written.
    write_mask: Option<u8>,
}

impl StencilTest {
    fn new(descriptor: StencilDescriptor) -> Self {
        use CompareFunction::{Always, Equal, GreaterEqual, LessEqual, Never};

        let (read_mask, write_mask) = (descriptor.read_mask as u8, descriptor.write_mask as u8);
        // With no bits to read, 0 is compared with 0.
        let compare = match descriptor.stencil_compare_function {
            Always | Equal | LessEqual | GreaterEqual if read_mask == 0 => Always,
            _ if read_mask == 0 => Never,
            compare => compare,
        };
        let kept = [StencilOperation::Keep; 3];
        let given = [
            descriptor.stencil_failure_operation,
            descriptor.depth_failure_operation,
            descriptor.depth_stencil_pass_operation,
        ];
        let operations = if write_mask == 0 { kept } else { given };
        Self {
            compare,
            operations,
            read_mask: (!matches!(compare, Always | Never)).then_some(read_mask),
            write_mask: (operations != kept).then_some(write_mask),
        }
    }

    fn writes(self) -> bool {
        self.write_mask.is_some()
    }

    fn uses_reference(self) -> bool {
        self.read_mask.is_some() || self.operations.contains(&StencilOperation::Replace)
    }
}

impl From<StencilTest> for wgpu::StencilFaceState {
    fn from(test: StencilTest) -> Self {
        let [fail_op, depth_fail_op, pass_op] = test.operations.map(|operation| match operation {
            StencilOperation::Keep => wgpu::StencilOperation::Keep,
            StencilOperation::Zero => wgpu::StencilOperation::Zero,
            StencilOperation::Replace => wgpu::StencilOperation::Replace,
            StencilOperation::IncrementClamp => wgpu::StencilOperation::IncrementClamp,
            StencilOperation::DecrementClamp => wgpu::StencilOperation::DecrementClamp,
            StencilOperation::Invert => wgpu::StencilOperation::Invert,
            StencilOperation::IncrementWrap => wgpu::StencilOperation::IncrementWrap,
            StencilOperation::DecrementWrap => wgpu::StencilOperation::DecrementWrap,
        });
        let face = Self { compare: test.compare.into(), fail_op, depth_fail_op, pass_op };
        // Vulkan wants a reference value with every stencil test, and wgpu sets one only for a
        // test that names it. So an outcome that can't occur is made to name it.
        match face.compare {
            _ if face == Self::IGNORE || face.needs_ref_value() => face,
            wgpu::CompareFunction::Never => {
                Self { pass_op: wgpu::StencilOperation::Replace, ..face }
            }
            _ => Self { fail_op: wgpu::StencilOperation::Replace, ..face },
        }
    }
}
