//! Wavefront OBJ files: bytes to statements, to lists, to a [`Model`].

mod assemble;
mod mtl;
mod normals;
mod parse;
mod polygon;
#[cfg(test)]
mod tests;
mod text;

use std::collections::BTreeSet;
use std::path::Path;

use tombac_msl::files::find_in_any_case;

use super::{Material, Model};
use crate::error::{Error, Result};

impl Model {
    /// Reads an OBJ file and the material libraries that it names.
    ///
    /// Polygons become triangles, missing normals are generated, and texture coordinates are
    /// flipped to Metal's origin. A library that is missing or broken is a
    /// [warning](Self::warnings), since the geometry is whole without it.
    pub fn from_obj_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = &find_in_any_case(path).unwrap_or_else(|| path.to_owned());
        Error::in_file(path, || {
            let mut contents = parse::parse(&std::fs::read(path)?)?;
            let materials = read_libraries(&mut contents, path.parent().unwrap_or(Path::new("")));
            assemble::assemble(contents, materials)
        })
    }

    /// Reads the contents of an OBJ file, as [`Self::from_obj_file`] does, and those of its
    /// material library, which may be empty. No file is opened.
    pub fn from_obj_bytes(obj: &[u8], mtl: &[u8]) -> Result<Self> {
        assemble::assemble(parse::parse(obj)?, mtl::parse(mtl, Path::new(""))?)
    }
}

fn read_libraries(contents: &mut parse::Contents, folder: &Path) -> Vec<Material> {
    // A statement lists several files, or names one that has spaces in it.
    let paths = contents.libraries.iter().flat_map(|names| {
        let listed = names.split_whitespace().all(|name| name.to_lowercase().ends_with(".mtl"));
        let names = if listed { names.split_whitespace().collect() } else { vec![&**names] };
        names.into_iter().map(|name| mtl::locate(mtl::resolve(name, folder), folder))
    });
    let (mut materials, mut complete) = (Vec::new(), true);
    for path in paths.collect::<BTreeSet<_>>() {
        match Error::in_file(&path, || read_library(&path)) {
            Ok(library) => materials.extend(library),
            Err(error) => {
                contents.warnings.push(format!("materials left out: {error}"));
                complete = false;
            }
        }
    }
    if complete && !contents.libraries.is_empty() {
        let mut used: BTreeSet<_> = contents.parts.iter().flat_map(|part| &part.1).collect();
        for material in &materials {
            used.remove(&material.name);
        }
        let undefined = used.iter().map(|name| format!("no library has the material `{name}`"));
        contents.warnings.extend(undefined);
    }
    materials
}

fn read_library(path: &Path) -> Result<Vec<Material>> {
    // The name comes from the model, and reading a device or a pipe might never end.
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("not a file").into());
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut materials = mtl::parse(&std::fs::read(path)?, folder)?;
    for Material { diffuse_texture, specular_texture, opacity_texture, normal_texture, .. } in
        &mut materials
    {
        for texture in [diffuse_texture, specular_texture, opacity_texture, normal_texture] {
            *texture = texture.take().map(|path| mtl::locate(path, folder));
        }
    }
    Ok(materials)
}
