//! Textures painted by formulas. Colours here are sRGB-encoded.

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use tombac_kit::Picture;
use tombac_kit::color::to_unorm8;

use super::noise::{fractal, smoothstep};
use super::shapes::globe_direction;

/// A picture with the colour and alpha that `color` gives for each u and v.
fn paint(width: usize, height: usize, color: impl Fn(f32, f32) -> (Vec3, f32)) -> Picture {
    Picture::from_fn(width, height, |x, y| {
        let (color, alpha) =
            color((x as f32 + 0.5) / width as f32, (y as f32 + 0.5) / height as f32);
        [color.x, color.y, color.z, alpha].map(to_unorm8)
    })
}

/// The colour at `position` among stops in rising order.
pub fn gradient(stops: &[(f32, [f32; 3])], position: f32) -> Vec3 {
    let next = stops.partition_point(|stop| stop.0 < position).clamp(1, stops.len() - 1);
    let ((from, a), (to, b)) = (stops[next - 1], stops[next]);
    Vec3::from(a).lerp(b.into(), ((position - from) / (to - from)).clamp(0.0, 1.0))
}

/// The map of a planet. Its alpha is 1 on water, which shines.
pub fn planet() -> Picture {
    const TERRAIN: [(f32, [f32; 3]); 8] = [
        (-0.4, [0.04, 0.14, 0.38]),
        (0.0, [0.08, 0.33, 0.6]),
        (0.07, [0.2, 0.6, 0.72]),
        (0.09, [0.84, 0.78, 0.55]),
        (0.14, [0.33, 0.57, 0.25]),
        (0.34, [0.16, 0.38, 0.18]),
        (0.5, [0.52, 0.43, 0.33]),
        (0.66, [0.95, 0.95, 0.95]),
    ];
    paint(640, 320, |u, v| {
        let direction = globe_direction(u, v);
        let height = fractal((direction * 1.9 + 3.1).into(), 5) - 0.12;
        let ice = smoothstep(0.9, 0.92, direction.y.abs() + 0.12 * height);
        let color = gradient(&TERRAIN, height).lerp(Vec3::new(0.93, 0.96, 1.0), ice);
        (color, (1.0 - ice) * smoothstep(0.09, 0.07, height))
    })
}

pub fn moon() -> Picture {
    paint(128, 64, |u, v| {
        let height = fractal((globe_direction(u, v) * 2.5).into(), 4);
        (Vec3::splat(0.52 + 0.22 * smoothstep(-0.2, 0.1, height) + 0.1 * height), 0.0)
    })
}

/// A square of eight by eight checkers.
pub fn checkers(side: usize, dark: [u8; 4], light: [u8; 4]) -> Picture {
    Picture::from_fn(side, side, |x, y| {
        if (8 * x / side + 8 * y / side).is_multiple_of(2) { dark } else { light }
    })
}

/// A palm frond whose stalk runs from the top to the bottom, transparent between its leaflets.
pub fn frond() -> Picture {
    paint(128, 256, |u, v| {
        let across = (2.0 * u - 1.0).abs();
        let reach = across / (PI * v.powf(0.7)).sin().max(1e-3).sqrt();
        let leaflet = (((v - 0.16 * across) * 15.0).rem_euclid(1.0) - 0.5).abs() * 2.0;
        let inside = (0.86 * (1.0 - reach * reach) - leaflet).max((0.05 - across) * 12.0);
        let color =
            Vec3::new(0.13, 0.42, 0.12).lerp(Vec3::new(0.45, 0.68, 0.2), 0.6 * across + 0.4 * v);
        (color, 0.5 + 2.0 * inside)
    })
}

/// Balloons over hills at sunrise: smooth gradients, sharp edges and strong colours.
pub fn balloons(side: usize) -> Picture {
    const SKY: [(f32, [f32; 3]); 4] = [
        (0.0, [0.12, 0.3, 0.62]),
        (0.36, [0.42, 0.62, 0.84]),
        (0.58, [0.98, 0.78, 0.6]),
        (0.72, [1.0, 0.58, 0.36]),
    ];
    const RAINBOW: [[f32; 3]; 4] =
        [[0.9, 0.15, 0.15], [1.0, 0.78, 0.1], [0.1, 0.68, 0.4], [0.15, 0.35, 0.9]];
    const CANDY: [[f32; 3]; 2] = [[0.86, 0.12, 0.45], [0.98, 0.95, 0.9]];
    const WASP: [[f32; 3]; 2] = [[1.0, 0.6, 0.1], [0.25, 0.15, 0.45]];
    let pixel = 1.0 / side as f32;
    // The height of three ranges of hills, for each column.
    let crests: Vec<[f32; 3]> = (0..side)
        .map(|x| {
            [0.0, 1.0, 2.0].map(|far| {
                0.66 + 0.075 * far
                    + 0.06 * fractal([x as f32 * pixel * (5.0 - far), 7.3 * far, 0.5], 4)
            })
        })
        .collect();
    paint(side, side, |u, v| {
        // Painted from back to front: sky and sun, hills, balloons.
        let at = Vec2::new(u, v);
        let from_sun = at.distance(Vec2::new(0.74, 0.6));
        let sun = 0.5 * (-9.0 * from_sun).exp() + smoothstep(0.045 + pixel, 0.045, from_sun);
        let mut color = gradient(&SKY, v).lerp(Vec3::new(1.0, 0.97, 0.8), sun.min(1.0));
        for (range, crest) in crests[(u * side as f32) as usize].into_iter().enumerate() {
            let hill =
                Vec3::new(0.52, 0.42, 0.6).lerp(Vec3::new(0.08, 0.26, 0.24), range as f32 / 2.0);
            color =
                color.lerp(hill * (1.0 - (v - crest)), smoothstep(crest, crest + 1.5 * pixel, v));
        }
        color = balloon(color, at - Vec2::new(0.8, 0.3), 0.06, &WASP, pixel);
        color = balloon(color, at - Vec2::new(0.15, 0.47), 0.075, &CANDY, pixel);
        (balloon(color, at - Vec2::new(0.46, 0.36), 0.17, &RAINBOW, pixel), 1.0)
    })
}

/// Paints a striped balloon over `behind`, at an offset from the balloon's centre.
fn balloon(behind: Vec3, offset: Vec2, radius: f32, stripes: &[[f32; 3]], pixel: f32) -> Vec3 {
    let (x, y, edge) = (offset.x / radius, offset.y / radius, pixel / radius);
    if x.abs() > 1.1 || !(-1.1..1.9).contains(&y) {
        return behind;
    }
    let covered = |inside: f32| smoothstep(-0.7 * edge, 0.7 * edge, inside);
    let ropes =
        covered((0.012 - (x.abs() - 0.2 + 0.4 * (y - 1.35)).abs()).min(0.13 - (y - 1.46).abs()));
    let basket = covered((0.13 - x.abs()).min(0.09 - (y - 1.66).abs()));
    let behind = behind.lerp(Vec3::new(0.3, 0.18, 0.1), ropes.max(basket));

    let width = if y < 0.0 { (1.0 - y * y).max(1e-4).sqrt() } else { (y * 1.01).cos() };
    let inside = if y < 0.0 { 1.0 - x.hypot(y) } else { (width - x.abs()).min(1.35 - y) };
    let around = (x / width.max(1e-2)).clamp(-1.0, 1.0).asin();
    let gore = (around / PI + 0.5) * 9.0 + 0.5;
    let stripe = |index: usize| Vec3::from(stripes[index % stripes.len()]);
    let seam = 2.0 * edge / width.max(0.1);
    let cloth = stripe(gore as usize)
        .lerp(stripe(gore as usize + 1), smoothstep(0.5 - seam, 0.5 + seam, gore.fract()));
    behind.lerp(cloth * (0.62 + 0.38 * (around - 0.45).cos() - 0.06 * y), covered(inside))
}
