//! Primitive assembly on the CPU, for draws whose vertex function ran in the pre-pass.
//!
//! Seeing whole primitives makes up for what wgpu lacks: Metal's lines, the layer of the first
//! vertex, primitive ids, a stencil test of each face's own, and the order in which primitives
//! overlap. Nothing here touches the GPU.

mod outline;
mod overlap;

use std::ops::Range;

use outline::Outline;

use crate::pipeline::render::Shape;
use crate::pipeline::render::descriptor::{CullMode, PrimitiveType, Winding};
use crate::record::render::viewport::AdapterViewport;

/// One point, line or triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Primitive {
    /// The records of its vertices, the provoking one first. Spare places repeat the last.
    pub records: [u32; 3],
    /// Its `[[primitive_id]]`.
    pub id: u32,
    pub is_front: bool,
}

impl Primitive {
    /// What `vertex_prepass.wgsl` takes for it.
    pub fn listed(&self) -> [u32; 4] {
        let [first, second, third] = self.records;
        [first, second, third, self.id]
    }

    fn last_record(&self) -> u32 {
        self.records[1].max(self.records[2])
    }
}

/// The start of a vertex's record.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Placement {
    pub position: [f32; 4],
    pub point_extent: [f32; 2],
    /// 1 if the vertex names another layer than the one that is drawn.
    pub in_other_layer: f32,
    /// 0 if its index restarts a strip.
    pub exists: f32,
}

/// The primitives of `instances` runs of `count` records. `restarts` says which of a run's
/// vertices end a strip.
pub(crate) fn primitives(
    kind: PrimitiveType,
    count: u32,
    instances: u32,
    restarts: &dyn Fn(u32) -> bool,
) -> impl Iterator<Item = Primitive> + use<> {
    let corners = kind.corners();
    let mut first_instance = Vec::new();
    let mut run = 0;
    for last in 0..count {
        run = if restarts(last) { 0 } else { run + 1 };
        if run < corners || !kind.is_strip() && run % corners != 0 {
            continue;
        }
        let first = last + 1 - corners;
        let mut records = [first, last.min(first + 1), last];
        if kind == PrimitiveType::TriangleStrip && run % 2 == 0 {
            records.swap(1, 2);
        }
        first_instance.push(records);
    }
    let each = first_instance.len() as u32;
    (0..each * instances).map(move |place| {
        let (instance, id) = (place / each, place % each);
        let records = first_instance[id as usize].map(|record| instance * count + record);
        Primitive { records, id, is_front: true }
    })
}

/// What [`primitives`] lists where nothing restarts, as a rule that the GPU can follow by itself.
/// `AssemblyInfo::pattern` says what the numbers are.
pub(crate) fn pattern(kind: PrimitiveType, count: u32) -> [u32; 4] {
    let corners = kind.corners();
    let step = if kind.is_strip() { 1 } else { corners };
    [count.checked_sub(corners).map_or(0, |rest| rest / step + 1), count, step, corners]
}

/// A part of a draw whose records are in memory at once.
pub(crate) struct Batch {
    pub records: Range<u32>,
    /// Their records count from the start of the batch.
    pub primitives: Vec<Primitive>,
}

/// Cuts a draw of `count` records into batches of no more than `room`, which is at least 3. Only
/// within a strip do two batches share records.
pub(crate) fn batches(
    primitives: impl Iterator<Item = Primitive>,
    count: u32,
    room: u32,
) -> impl Iterator<Item = Batch> {
    let (mut primitives, mut next_start) = (primitives.peekable(), 0);
    std::iter::from_fn(move || {
        let start = Some(next_start).filter(|&start| start < count)?;
        let limit = count.min(start.saturating_add(room));
        let fitting = std::iter::from_fn(|| primitives.next_if(|it| it.last_record() < limit));
        let rebase = |it: Primitive| Primitive { records: it.records.map(|at| at - start), ..it };
        let taken: Vec<_> = fitting.map(rebase).collect();
        next_start = primitives.peek().map_or(limit, |next| next.records[0].min(limit));
        let end = next_start.max(taken.last().map_or(0, |last| start + last.last_record() + 1));
        Some(Batch { records: start..end, primitives: taken })
    })
}

/// The vertices from the pre-pass, and where the viewport puts them.
pub(crate) struct Geometry {
    pub placements: Vec<Placement>,
    pub viewport: AdapterViewport,
}

impl Geometry {
    /// From the `records` of a pre-pass, which are `stride` bytes apart.
    pub fn new(records: &[u8], stride: usize, viewport: AdapterViewport) -> Self {
        let place = |record: &[u8]| bytemuck::pod_read_unaligned(&record[..size_of::<Placement>()]);
        Self { placements: records.chunks_exact(stride).map(place).collect(), viewport }
    }

    fn positions(&self, primitive: &Primitive) -> [[f64; 4]; 3] {
        primitive.records.map(|record| self.placements[record as usize].position.map(f64::from))
    }

    /// Drops what `vertex_prepass.wgsl` would: primitives of other layers, and lines across a restart.
    pub fn drop_hidden(&self, primitives: &mut Vec<Primitive>) {
        primitives.retain(|primitive| {
            let placements = primitive.records.map(|record| &self.placements[record as usize]);
            placements[0].in_other_layer == 0.0 && placements.iter().all(|it| it.exists != 0.0)
        });
    }

    /// Finds out which way each triangle faces, and drops those that are culled.
    pub fn cull(&self, triangles: &mut Vec<Primitive>, winding: Winding, mode: CullMode) {
        triangles.retain_mut(|triangle| {
            // In x, y and w, this holds for a triangle that reaches behind the eye too.
            let [a, b, c] = self.positions(triangle).map(|[x, y, _, w]| [x, y, w]);
            let is_clockwise = dot(a, cross(b, c)) < 0.0;
            triangle.is_front = is_clockwise == (winding == Winding::Clockwise);
            mode != if triangle.is_front { CullMode::Front } else { CullMode::Back }
        });
    }

    /// Sorts primitives into sets. Those of a set share no sample, and of two that do, the
    /// earlier is in an earlier set. Those outside the viewport are dropped.
    pub fn overlap_free_sets(&self, primitives: &[Primitive], shape: Shape) -> Vec<OverlapFreeSet> {
        let mut sorter = OverlapSorter::new(&self.viewport);
        sorter.add(0, self, primitives, shape);
        sorter.finish()
    }
}

/// Makes [`Geometry::overlap_free_sets`] of the primitives of several draws.
pub(crate) struct OverlapSorter {
    stack: overlap::Stack,
    sets: Vec<OverlapFreeSet>,
}

impl OverlapSorter {
    pub fn new(viewport: &AdapterViewport) -> Self {
        Self { stack: overlap::Stack::new(viewport), sets: Vec::new() }
    }

    /// Adds the primitives of the next draw, which the sets name by the number `draw`.
    pub fn add(
        &mut self,
        draw: usize,
        geometry: &Geometry,
        primitives: &[Primitive],
        shape: Shape,
    ) {
        for primitive in primitives {
            let extent = geometry.placements[primitive.records[0] as usize].point_extent;
            let positions = geometry.positions(primitive);
            let Some(outline) = Outline::new(positions, extent, shape, &geometry.viewport) else {
                continue;
            };
            let pixels @ [left, top, right, bottom] = outline.pixels();
            let index = self.stack.place(outline);
            if index == self.sets.len() {
                self.sets.push(OverlapFreeSet {
                    primitives: Vec::new(),
                    draws: Vec::new(),
                    pixels,
                });
            }
            let OverlapFreeSet { primitives, draws, pixels: p } = &mut self.sets[index];
            match draws.last_mut() {
                Some((last, own)) if *last == draw => own.end += 1,
                _ => draws.push((draw, primitives.len()..primitives.len() + 1)),
            }
            primitives.push(*primitive);
            *p = [p[0].min(left), p[1].min(top), p[2].max(right), p[3].max(bottom)];
        }
    }

    pub fn finish(self) -> Vec<OverlapFreeSet> {
        self.sets
    }
}

/// Primitives that can be drawn at once.
pub(crate) struct OverlapFreeSet {
    pub primitives: Vec<Primitive>,
    /// The number of each draw that has some of those, and their places.
    draws: Vec<(usize, Range<usize>)>,
    /// The left, top, right and bottom edges of what they may touch.
    pub pixels: [u32; 4],
}

impl OverlapFreeSet {
    /// The number of each draw, with its primitives in this set.
    pub fn by_draw(&self) -> impl Iterator<Item = (usize, &[Primitive])> {
        self.draws.iter().map(|(draw, places)| (*draw, &self.primitives[places.clone()]))
    }
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn records(kind: PrimitiveType, count: u32, restart: u32) -> Vec<[u32; 3]> {
        primitives(kind, count, 1, &|at| at == restart).map(|p| p.records).collect()
    }

    /// The size of each set of a list of triangles, given by x, y and w.
    fn set_sizes(vertices: &[[f32; 3]]) -> Vec<usize> {
        let place =
            |&[x, y, w]: &[f32; 3]| Placement { position: [x, y, 0.0, w], ..Default::default() };
        let geometry = Geometry {
            placements: vertices.iter().map(place).collect(),
            viewport: AdapterViewport::whole([256, 256]),
        };
        let triangles = primitives(PrimitiveType::Triangle, vertices.len() as u32, 1, &|_| false);
        let sets = geometry.overlap_free_sets(&triangles.collect::<Vec<_>>(), Shape::Triangle);
        sets.iter().map(|set| set.primitives.len()).collect()
    }

    fn quad([left, top]: [f32; 2], size: f32) -> [[f32; 3]; 6] {
        let corner = |corner: u32| {
            [left + size * (corner & 1) as f32, top - size * (corner >> 1) as f32, 1.0]
        };
        [0, 1, 2, 1, 3, 2].map(corner)
    }

    #[test]
    fn strips_keep_their_winding_and_restart() {
        let strip = records(PrimitiveType::TriangleStrip, 8, 4);
        assert_eq!(strip, [[0, 1, 2], [1, 3, 2], [5, 6, 7]]);
        assert_eq!(records(PrimitiveType::LineStrip, 5, 2), [[0, 1, 1], [3, 4, 4]]);
        assert_eq!(records(PrimitiveType::Triangle, 5, 9), [[0, 1, 2]]);
    }

    #[test]
    fn batches_hold_whole_primitives_and_every_vertex() {
        let cut = |kind, count, instances| -> Vec<_> {
            let all = primitives(kind, count, instances, &|_| false);
            batches(all, count * instances, 4).map(|it| (it.records, it.primitives.len())).collect()
        };
        assert_eq!(cut(PrimitiveType::Triangle, 8, 1), [(0..3, 1), (3..7, 1), (7..8, 0)]);
        assert_eq!(cut(PrimitiveType::TriangleStrip, 7, 1), [(0..4, 2), (2..6, 2), (4..7, 1)]);
        assert_eq!(cut(PrimitiveType::LineStrip, 3, 2), [(0..3, 2), (3..6, 2)]);
    }

    #[test]
    fn a_mesh_is_one_set() {
        let cell =
            |n: u32| quad([(n % 32) as f32 / 16.0 - 1.0, 1.0 - (n / 32) as f32 / 16.0], 0.0625);
        assert_eq!(set_sizes(&(0..1024).flat_map(cell).collect::<Vec<_>>()), [2048]);
    }

    #[test]
    fn only_what_overlaps_goes_into_a_later_set() {
        let quads = [quad([-1.0, 1.0], 0.5), quad([-1.0, 1.0], 0.5), quad([0.0, 0.0], 0.5)];
        assert_eq!(set_sizes(quads.as_flattened()), [4, 2]);
        assert_eq!(set_sizes(&quad([2.0, 1.0], 1.0)), [0; 0]);
    }

    #[test]
    fn a_triangle_may_reach_behind_the_eye() {
        let floor = [[-0.1, 0.0, 1.0], [0.1, 0.0, 1.0], [0.0, -3.0, -1.0]];
        let (under, above) = (quad([-0.05, -0.5], 0.1), quad([-0.05, 0.5], 0.1));
        assert_eq!(set_sizes(&[&floor[..], &under, &above].concat()), [3, 2]);
    }
}
