//! Material libraries.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use glam::Vec3;
use tombac_msl::files::find_in_any_case;

use super::text::{self, number};
use crate::error::{Result, malformed};
use crate::mesh::Material;

/// Reads the materials of a library in `folder`.
pub(super) fn parse(bytes: &[u8], folder: &Path) -> Result<Vec<Material>> {
    let mut materials: Vec<Material> = Vec::new();
    let mut has_dissolve = false;
    for statement in text::statements(&text::decode(bytes)?) {
        let (keyword, rest) = statement.split();
        let keyword = keyword.to_ascii_lowercase();
        has_dissolve |= keyword == "d";
        if keyword == "newmtl" {
            has_dissolve = false;
            materials.push(Material { name: rest.to_owned(), ..Material::default() });
        } else if keyword == "tr" && has_dissolve {
            // Exporters disagree on whether `Tr` is transparency or opacity, but not on `d`.
        } else if let Some(material) = materials.last_mut() {
            apply(material, &keyword, rest, folder)
                .map_err(|cause| malformed!("line {}: {cause}", statement.line))?;
        }
    }
    Ok(materials)
}

fn apply(material: &mut Material, keyword: &str, rest: &str, folder: &Path) -> Result<(), String> {
    let last = || number(rest.split_whitespace().next_back().unwrap_or_default());
    let texture = || texture_path(rest, folder);
    match keyword {
        "ka" => material.ambient = color(rest)?,
        "kd" => material.diffuse = color(rest)?,
        "ks" => material.specular = color(rest)?,
        "ke" => material.emission = color(rest)?,
        "ns" => material.shininess = last()?,
        "d" => material.opacity = last()?,
        "tr" => material.opacity = 1.0 - last()?,
        "map_kd" => material.diffuse_texture = texture(),
        "map_ks" => material.specular_texture = texture(),
        "map_d" => material.opacity_texture = texture(),
        "norm" | "bump" | "map_bump" => material.normal_texture = texture(),
        _ => {}
    }
    Ok(())
}

fn color(text: &str) -> Result<Vec3, String> {
    match text.split_whitespace().map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [grey] => Ok(Vec3::splat(grey)),
        [red, green, blue] | [red, green, blue, _] => Ok(Vec3::new(red, green, blue)),
        _ => Err(format!("a colour has one number or three, not `{text}`")),
    }
}

/// The file name follows the options, and may contain spaces.
fn texture_path(mut text: &str, folder: &Path) -> Option<PathBuf> {
    fn first_word(text: &str) -> Option<(&str, &str)> {
        text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
    }
    while let Some((_, arguments)) = first_word(text).filter(|(word, _)| word.starts_with('-')) {
        (_, text) = first_word(arguments)?;
        while let Some((_, rest)) = first_word(text).filter(|(word, _)| number(word).is_ok()) {
            text = rest;
        }
    }
    (!text.is_empty()).then(|| resolve(text, folder))
}

/// A path as Windows or Unix spells it, relative to `folder`.
pub(super) fn resolve(name: &str, folder: &Path) -> PathBuf {
    let name = name.trim_matches('"').replace('\\', "/");
    folder.join(name.trim_start_matches("./"))
}

/// The file that a model means by `path`, if there is one; otherwise `path`.
///
/// The model may come from a system that ignores letter case. And exporters write the absolute
/// paths of their own machine, for files that then travel in the model's `folder`.
pub(super) fn locate(path: PathBuf, folder: &Path) -> PathBuf {
    // A path of Windows' is not absolute here, so its drive is somewhere in the middle.
    let is_drive = |part: &OsStr| matches!(part.as_encoded_bytes(), [_, b':']);
    let is_absolute =
        path.strip_prefix(folder).map_or(true, |own| own.is_absolute() || own.iter().any(is_drive));
    let beside = || find_in_any_case(&folder.join(path.file_name().filter(|_| is_absolute)?));
    find_in_any_case(&path).or_else(beside).unwrap_or(path)
}
