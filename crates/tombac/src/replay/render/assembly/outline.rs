//! The convex shape that a primitive has in viewport coordinates.

use smallvec::SmallVec;

use super::Shape;
use crate::record::render::viewport::AdapterViewport;

/// How far the rasteriser's rounding may move an edge, in pixels.
const SNAP: f64 = 0.05;
/// How far from a line its fragments may be.
const LINE_REACH: f64 = 1.0;
/// The error of our own arithmetic, in pixels.
const NOISE: f64 = 1e-6;

type Point = [f64; 2];
type Position = [f64; 4];

pub(super) struct Outline {
    points: SmallVec<[Point; 4]>,
    /// The left, top, right and bottom of the points.
    bounds: [f64; 4],
    /// How far outside the points a sample may be covered.
    reach: f64,
    /// The vertices of a filled triangle. Two that share one never cover a sample twice along an
    /// edge through it.
    vertices: Option<[[f32; 4]; 3]>,
}

impl Outline {
    /// `None` if nothing is inside the viewport.
    pub fn new(
        positions: [Position; 3],
        point_extent: [f32; 2],
        shape: Shape,
        viewport: &AdapterViewport,
    ) -> Option<Self> {
        let [x, y, z, w] = positions[0];
        let [across, down] = point_extent.map(f64::from);
        let square = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
        let mut polygon = match shape {
            Shape::Dot | Shape::Square => {
                square.map(|(s, t)| [x + s * across, y + t * down, z, w]).to_vec()
            }
            _ => positions.to_vec(),
        };
        for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            polygon = clip(&polygon, |position| position[3] + sign * position[axis]);
        }
        let ([left, top], [width, height]) = (viewport.origin.map(f64::from), viewport.size);
        let project = |&[x, y, _, w]: &Position| {
            let (across, down) = ((1.0 + x / w) / 2.0, (1.0 - y / w) / 2.0);
            [left + across * f64::from(width), top + down * f64::from(height)]
        };
        let points = polygon.iter().map(project);
        let points: SmallVec<[Point; 4]> =
            points.filter(|[x, y]| x.is_finite() && y.is_finite()).collect();
        let ((left, right), (top, bottom)) = (span(&points, [1.0, 0.0]), span(&points, [0.0, 1.0]));
        (!points.is_empty()).then(|| Self {
            points,
            bounds: [left, top, right, bottom],
            reach: if shape == Shape::Line || shape.has_line_quads() { LINE_REACH } else { SNAP },
            vertices: (shape == Shape::Triangle).then(|| positions.map(|p| p.map(|x| x as f32))),
        })
    }

    /// The left, top, right and bottom edges of the pixels that it may touch.
    pub fn pixels(&self) -> [u32; 4] {
        let [left, top, right, bottom] = self.bounds;
        let reach = self.reach;
        [left - reach, top - reach, right + reach + 1.0, bottom + reach + 1.0].map(|x| x as u32)
    }

    /// Whether the two may cover the same sample.
    pub fn overlaps(&self, other: &Self) -> bool {
        let (a, b, gap) = (self.bounds, other.bounds, self.reach + other.reach);
        if (0..2).any(|axis| a[axis] - b[axis + 2] > gap || b[axis] - a[axis + 2] > gap) {
            return false;
        }
        let are_joined = match (&self.vertices, &other.vertices) {
            (Some(ours), Some(theirs)) => ours.iter().any(|vertex| theirs.contains(vertex)),
            _ => false,
        };
        let gap = if are_joined { -NOISE } else { gap };
        !self.normals().chain(other.normals()).any(|normal| {
            let (ours, theirs) = (span(&self.points, normal), span(&other.points, normal));
            ours.0 - theirs.1 > gap || theirs.0 - ours.1 > gap
        })
    }

    fn normals(&self) -> impl Iterator<Item = Point> {
        let ends = self.points.iter().zip(self.points.iter().cycle().skip(1));
        ends.filter_map(|(from, to)| {
            let (x, y) = (to[0] - from[0], to[1] - from[1]);
            let length = x.hypot(y);
            (length > NOISE).then(|| [-y / length, x / length])
        })
    }
}

/// The least and the greatest distance of the points along a direction.
fn span(points: &[Point], [x, y]: Point) -> (f64, f64) {
    let distances = points.iter().map(|point| point[0] * x + point[1] * y);
    distances.fold((f64::MAX, f64::MIN), |(low, high), next| (low.min(next), high.max(next)))
}

/// The part of a convex polygon where `distance` is not negative.
fn clip(polygon: &[Position], distance: impl Fn(&Position) -> f64) -> Vec<Position> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (distance(from), distance(to));
        if start >= 0.0 {
            kept.push(*from);
        }
        if (start >= 0.0) != (end >= 0.0) {
            let share = start / (start - end);
            kept.push(std::array::from_fn(|lane| from[lane] + share * (to[lane] - from[lane])));
        }
    }
    kept
}
