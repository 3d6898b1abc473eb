//! The vertex shader that draws the records of the vertex pre-pass: the outputs that a vertex
//! function left when it ran as a kernel.

use tombac_msl::runtime::{Meaning, PrepassLayout, Varyings};
use tombac_msl::{Interpolation, Scalar};
use wgpu::ShaderStages;

use super::depth_bias::BiasTerms;
use super::descriptor::PrimitiveType;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::pipeline::bind_groups::{BindGroups, GroupLayout};

/// What primitives are drawn as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A point of one pixel.
    Dot,
    /// Two triangles for each point.
    Square,
    /// A line as the adapter draws it.
    Line,
    /// Two triangles for each line, over the pixels that Metal gives it.
    LineQuad,
    Triangle,
    /// The same as `LineQuad` for each of a triangle's three edges.
    Edges,
}

impl Shape {
    /// What the adapter is told to draw.
    pub fn primitive_type(self) -> PrimitiveType {
        match self {
            Self::Dot => PrimitiveType::Point,
            Self::Line => PrimitiveType::Line,
            _ => PrimitiveType::Triangle,
        }
    }

    /// The vertices that draw a primitive.
    pub fn vertices(self) -> u32 {
        match self {
            Self::Dot => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Square | Self::LineQuad => 6,
            Self::Edges => 18,
        }
    }

    pub fn has_line_quads(self) -> bool {
        matches!(self, Self::LineQuad | Self::Edges)
    }
}

/// A vertex shader that only passes on the records of the pre-pass.
pub(crate) struct Passthrough {
    pub module: wgpu::ShaderModule,
    /// The layout of group 0, which has the records and the list of primitives.
    pub buffers: GroupLayout,
}

/// What the shader must know about a draw, as `Draw` in `vertex_prepass.wgsl`. It is the one element of
/// a vertex buffer.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct AssemblyInfo {
    /// The origin and the size of the viewport that the positions are meant for.
    pub viewport: [f32; 4],
    /// Those of the viewport that the adapter has.
    pub adapter_viewport: [f32; 4],
    /// The bias of edges, as a change of z over w.
    pub bias: BiasTerms,
    /// The place of the draw's first primitive in the list.
    pub first_primitive: u32,
    /// 1 if lines are cut at the near and far planes.
    pub clips_depth: u32,
    /// What is added to the numbers of the primitives' records.
    pub first_record: u32,
    /// If the primitives aren't listed, how the shader finds them: the primitives and the vertices
    /// of an instance, the vertices from one primitive to the next, and those of one. Else zeros.
    pub pattern: [u32; 4],
}

impl AssemblyInfo {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Uint32, 4 => Uint32, 5 => Uint32,
            6 => Uint32x4,
        ],
    };
}

impl Passthrough {
    pub fn new(device: &Device, varyings: &Varyings, shape: Shape, samples: u32) -> Result<Self> {
        let gpu = device.gpu();
        let source = source(varyings, shape, samples);
        let create = || crate::pipeline::internal_module(gpu, "pre-pass records", &source);
        Ok(Self {
            module: gpu.checked("creating a render pipeline", create)?,
            buffers: storage_group(device, ShaderStages::VERTEX, &[(0, true), (1, true)])?,
        })
    }
}

/// The layout of the group in which a kernel finds its indices and leaves its records.
pub(super) fn kernel_buffers(device: &Device) -> Result<GroupLayout> {
    let bindings =
        [(PrepassLayout::INDICES.binding, true), (PrepassLayout::RECORDS.binding, false)];
    storage_group(device, ShaderStages::COMPUTE, &bindings)
}

/// Each binding has its number, and whether it is read-only.
fn storage_group(
    device: &Device,
    visibility: ShaderStages,
    bindings: &[(u32, bool)],
) -> Result<GroupLayout> {
    let entry = |&(binding, read_only)| {
        let ty = wgpu::BufferBindingType::Storage { read_only };
        let ty =
            wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    };
    let layout =
        BindGroups::of(device).layout(device.gpu(), bindings.iter().map(entry).collect())?;
    layout.ok_or_else(|| Error::internal("a group of records has no binding"))
}

/// `vertex_prepass.wgsl` and `lines.wgsl`, with the parts that depend on the varyings and the shape.
fn source(varyings: &Varyings, shape: Shape, samples: u32) -> String {
    let locations = varyings.locations();
    let (mut members, mut statements) = (String::new(), String::new());
    for (index, location) in (0..).zip(&locations) {
        let scalar = match location.scalar {
            Scalar::F32 => "f32",
            Scalar::I32 => "i32",
            _ => "u32",
        };
        let ty = match location.lanes {
            1 => scalar.to_owned(),
            lanes => format!("vec{lanes}<{scalar}>"),
        };
        // The second names the `Share` that goes with the interpolation.
        let (interpolation, share) = match location.interpolation {
            Interpolation::CenterPerspective => ("perspective, center", Some("in_space")),
            Interpolation::CenterNoPerspective => ("linear", Some("on_screen")),
            Interpolation::CentroidPerspective => ("perspective, centroid", Some("in_space")),
            Interpolation::CentroidNoPerspective => ("linear, centroid", Some("on_screen")),
            Interpolation::SamplePerspective => ("perspective, sample", Some("in_space")),
            Interpolation::SampleNoPerspective => ("linear, sample", Some("on_screen")),
            Interpolation::Flat => ("flat", None),
        };
        members += &format!("@location({index}) @interpolate({interpolation}) at{index}: {ty},\n");

        let row = PrepassLayout::FIRST_LOCATION_ROW + index;
        let value = match share {
            Some(share) => format!("interpolated(v, {row}u, v.share.{share})"),
            None => format!("bitcast<vec4<{scalar}>>(row(v.primitive.x, {row}u))"),
        };
        statements += &format!("var at{index} = {value};\n");
        for varying in varyings.iter().filter(|varying| varying.location == index) {
            let value = match (&varying.meaning, share) {
                (Meaning::PointCoord, _) => "point_coord(v.corners.x)".to_owned(),
                (Meaning::PrimitiveId, _) => "vec2(v.primitive.w)".to_owned(),
                (Meaning::Barycentric { .. }, Some(share)) => {
                    format!("barycentric(v, v.share.{share})")
                }
                (Meaning::UnclippedDepth, _) if shape.has_line_quads() => {
                    "vec3(v.position.zw, 1.0)".to_owned()
                }
                _ => continue,
            };
            for lane in 0..varying.lanes {
                let component = varying.component + lane;
                statements += &format!("at{index}[{component}] = {value}[{lane}];\n");
            }
        }
        statements += &format!("out.at{index} = at{index}.{};\n", &"xyzw"[..location.lanes.into()]);
    }

    // Where the shaders clamp depth, the true z is in a varying and not in the position.
    let unclipped = varyings.find(&Meaning::UnclippedDepth);
    let (z_row, z_lane) = unclipped
        .map_or((0, 2), |it| (PrepassLayout::FIRST_LOCATION_ROW + it.location, it.component));
    let constants = [
        ("ROWS", format!("{}u", PrepassLayout::FIRST_LOCATION_ROW as usize + locations.len())),
        ("Z_ROW", format!("{z_row}u")),
        ("Z_LANE", z_lane.to_string()),
        ("VERTICES", format!("{}u", shape.vertices())),
        ("SPRITES", (shape == Shape::Square).to_string()),
        ("LINE_QUADS", shape.has_line_quads().to_string()),
        ("EDGES", (shape == Shape::Edges).to_string()),
        ("MULTISAMPLE", (samples > 1).to_string()),
    ];
    let constants = constants.map(|(name, value)| format!("const {name} = {value};\n")).concat();
    format!(
        "{constants}
        struct Out {{ @builtin(position) @invariant position: vec4f, {members} }}
        fn varyings(v: Vertex) -> Out {{ var out: Out; {statements} return out; }}
        {}{}",
        include_str!("vertex_prepass.wgsl"),
        include_str!("lines.wgsl"),
    )
}
