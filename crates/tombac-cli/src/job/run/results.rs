//! Compares and saves what a job left in its buffers and textures.

use image::ImageFormat;
use tombac_msl::files::write_whole;

use super::resources::Objects;
use crate::data::{Encoding, Number, Picture, npy};
use crate::job::fault::{Fault, Result};
use crate::job::model::{Expectation, FileKind, ResourceId, Resources, Save};

/// Fails at the first element that differs.
pub(super) fn check(expectation: &Expectation, objects: &Objects) -> Result<()> {
    let Expectation { name, resource, values, tolerance, relative_tolerance } = expectation;
    let (name, bytes) = (&name.text, objects.contents(*resource)?);
    let encoding =
        objects.described.encoding(*resource).for_count(values.numbers.len(), bytes.len());
    let (count, given) = (encoding.count(bytes.len()), values.numbers.len());
    if count != given {
        return Err(Fault::at(
            &values.span,
            format!("`{name}` has {count} elements, but {given} are expected"),
        ));
    }

    let allowed = |expected: Number| {
        let magnitude = Some(expected.to_f64().abs()).filter(|it| it.is_finite());
        tolerance + relative_tolerance * magnitude.unwrap_or(0.0)
    };
    let differs = |&(index, (actual, &expected)): &(usize, (Number, &Number))| {
        // 0.1 stands for the nearest value that the element's type has.
        let rounded = || encoding.rounded(index, expected).filter(|it| it.to_f64().is_finite());
        actual.distance(expected) > allowed(expected)
            && rounded().is_none_or(|rounded| actual.distance(rounded) > 0.0)
    };
    let mut wrong = encoding.decode(&bytes).zip(&values.numbers).enumerate().filter(differs);
    let Some((index, (actual, &expected))) = wrong.next() else { return Ok(()) };

    let place = texel_of(objects.described, *resource, &encoding, index).unwrap_or_default();
    let within = match allowed(expected) {
        0.0 => String::new(),
        allowed => format!(" within {allowed}"),
    };
    let total = wrong.count() + 1;
    let message = format!(
        "{name}[{index}]{place} is {actual}, expected {expected}{within} ({total} of {count} differ)"
    );
    Err(Fault::at(values.span_of(index), message))
}

/// Where the element at `index` of a texture is.
fn texel_of(
    resources: &Resources,
    id: ResourceId,
    encoding: &Encoding,
    index: usize,
) -> Option<String> {
    let (ResourceId::Texture(id), Encoding::Texels(texels)) = (id, encoding) else { return None };
    let [width, height, depth] = resources.textures[id].extents();
    let (texel, component) = (index / texels.components.len(), index % texels.components.len());
    let channel = ["red", "green", "blue", "alpha"][texels.components[component].channel];
    let channel = if texels.components.len() > 1 { format!(", {channel}") } else { String::new() };
    let z = if depth > 1 { format!(", z {}", texel / width / height) } else { String::new() };
    Some(format!(" (x {}, y {}{z}{channel})", texel % width, texel / width % height))
}

pub(super) fn save(save: &Save, objects: &Objects) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| {
        Fault::at(&save.name.span, format!("can't write {}: {cause}", save.path.display()))
    };
    let bytes = objects.contents(save.resource)?;
    let encoding = objects.described.encoding(save.resource);
    let numbers = || encoding.decode(&bytes).collect::<Vec<_>>();
    let shape = shape(objects.described, save.resource);
    let file = match (save.kind, &encoding, save.resource) {
        (FileKind::NumPy, ..) => npy::write(encoding.scalar(), &shape, &numbers()),
        (FileKind::Image, Encoding::Texels(texels), ResourceId::Texture(id)) => {
            let [width, ..] = objects.described.textures[id].extents();
            let format = ImageFormat::from_path(&save.path).unwrap_or(ImageFormat::Png);
            Picture::of_texels(texels, &numbers(), width)
                .write(format)
                .map_err(|error| failed(&error))?
        }
        _ => bytes,
    };
    let folder = save.path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder.and_then(|()| write_whole(&save.path, &file)).map_err(|error| failed(&error))
}

/// The extents of a resource as NumPy has them, the slowest first.
fn shape(resources: &Resources, id: ResourceId) -> Vec<usize> {
    match id {
        ResourceId::Buffer(id) => resources.buffers[id].shape.clone(),
        ResourceId::Texture(id) => match &resources.textures[id] {
            texture if matches!(texture.encoding, Encoding::Scalars(_)) => vec![texture.length()],
            texture => {
                texture.size.iter().rev().copied().chain([texture.encoding.unit().0]).collect()
            }
        },
    }
}
