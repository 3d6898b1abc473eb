//! Small OBJ files as exporters write them, and broken ones.

use glam::{Vec2, Vec3, Vec4};
use tombac::PrimitiveType;

use crate::Model;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0.25\nf 1/1 2/2 3/2 4/1\n";

fn load(text: impl AsRef<[u8]>) -> Model {
    Model::from_obj_bytes(text.as_ref(), b"").unwrap()
}

/// The area of each triangle as seen from +Z; negative if it is clockwise.
fn areas(model: &Model) -> Vec<f32> {
    let triangles = model.groups[0].indices.as_chunks::<3>().0.iter();
    let corners = triangles.map(|corners| corners.map(|at| model.vertices[at as usize].position));
    corners.map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).collect()
}

#[test]
fn a_quad_becomes_two_triangles_with_normals_and_flipped_coordinates() {
    let model = load(SQUARE);
    assert_eq!(model.groups[0].indices, [0, 1, 2, 0, 2, 3]);
    assert!(model.vertices.iter().all(|vertex| vertex.normal == Vec3::Z));
    assert_eq!(model.vertices[1].texture_coordinate, Vec2::new(1.0, 0.75));
    assert_eq!(model.bounds(), Some((Vec3::ZERO, Vec3::new(1.0, 1.0, 0.0))));
    assert!(model.warnings.is_empty());
}

#[test]
fn every_spelling_loads_alike() {
    let marked = format!("\u{feff}{SQUARE}");
    let (vertices, face) = SQUARE.split_at(SQUARE.find('f').unwrap());
    let spellings: [Vec<u8>; 14] = [
        SQUARE.replace('\n', "\r\n").into(),
        SQUARE.replace('\n', "\r").into(),
        SQUARE.replace(' ', " \t ").replace('\n', "  # note\n\n  ").into(),
        SQUARE.replace("2/2 ", "2/2 \\\r\n").into(),
        SQUARE.replace("1/1 2/2 3/2 4/1", "-4/-2 -3/-1 -2/-1 -1/-2").into(),
        SQUARE.replace("v 1 1 0", "v +1. 10E-1 .0 1.0").into(),
        SQUARE.trim_end().into(),
        format!("{SQUARE}\x1a").into(),
        format!("{face}{vertices}").into(),
        [b"# caf\xe9\n", SQUARE.as_bytes()].concat(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        SQUARE.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
    ];
    for spelling in spellings {
        assert_eq!(load(&spelling), load(SQUARE), "{}", spelling.escape_ascii());
    }
}

#[test]
fn concave_polygons_are_covered_once() {
    let notch =
        "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf 1 2 3 4 5 6 7 8";
    let hole = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 0 3 0\nv 1 1 0\nv 1 2 0\nv 2 2 0\nv 2 1 0\nf 1 2 3 4 1 5 6 7 8 5";
    for (text, area) in [(notch, 7.0), (hole, 8.0)] {
        let areas = areas(&load(text));
        assert!(areas.iter().all(|&area| area >= 0.0), "{areas:?}");
        assert_eq!(areas.iter().sum::<f32>(), area);
    }
}

#[test]
fn normals_follow_smoothing_groups_and_else_the_angle() {
    let roof = |height: f32, smoothing: &str| {
        let ridge = format!("v 0 {height} 0\nv 0 {height} 1\nv 1 0 0\nv -1 0 0\n");
        load(format!("{ridge}{smoothing}\nf 1 2 3\nf 2 1 4"))
    };
    for (height, smoothing, vertices) in
        [(0.2, "", 4), (2.0, "", 6), (2.0, "s 1", 4), (0.2, "s off", 6)]
    {
        let model = roof(height, smoothing);
        assert_eq!(model.vertices.len(), vertices, "{height} {smoothing}");
        assert_eq!(model.vertices[0].normal.abs_diff_eq(Vec3::Y, 1e-6), vertices == 4);
    }
}

#[test]
fn given_normals_are_kept_and_unusable_ones_replaced() {
    let model =
        load("v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 2 0 0\nvn 0 0 0\nvn -1.#IND00 nan 0\nf 1//1 2//2 3//3");
    let normals: Vec<_> = model.vertices.iter().map(|vertex| vertex.normal).collect();
    assert_eq!(normals, [Vec3::X, Vec3::Z, Vec3::Z]);
    assert!(model.warnings[0].starts_with("line 6: `-1.#IND00` is not a number"));
}

#[test]
fn lines_points_and_colours() {
    let model = load("v 0 0 0 1 0.5 0\nv 1 0 0\nv 0 1 0\nl 1 2 3\np 3");
    let groups: Vec<_> = model.groups.iter().map(|g| (g.primitive_type, &g.indices[..])).collect();
    assert_eq!(groups, [(PrimitiveType::Line, &[0, 1, 1, 2][..]), (PrimitiveType::Point, &[2])]);
    assert_eq!(model.vertices[0].color, Vec4::new(1.0, 0.5, 0.0, 1.0));
    let cloud = load("vn 0 1 0\nv 1 2 3");
    assert_eq!(
        (cloud.groups[0].primitive_type, cloud.vertices[0].normal),
        (PrimitiveType::Point, Vec3::Y)
    );
}

#[test]
fn groups_find_their_materials_beside_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.obj");
    let parts =
        "g lid\nusemtl Material #2\nf 1 2 3\nusemtl other\nf 1 2 3\nusemtl Material #2\nf 2 3 4";
    std::fs::write(&path, format!("mtllib my set.mtl\n{SQUARE}{parts}")).unwrap();
    let without = Model::from_obj_file(&path).unwrap();
    assert!(without.warnings[0].contains("my set.mtl"), "{:?}", without.warnings);

    let library = "newmtl Material #1\r\nnewmtl Material #2\r\nKd 1 0.5 0\r\nKs 0.25\r\nTr 0.25\r\n\
                   map_Kd -s 1 2 3 -clamp on .\\maps\\old wood.png\r\n";
    std::fs::write(folder.path().join("my set.mtl"), library).unwrap();
    let model = Model::from_obj_file(&path).unwrap();
    let groups: Vec<_> =
        model.groups.iter().map(|g| (&*g.name, g.material, g.indices.len())).collect();
    assert_eq!(groups, [("", None, 6), ("lid", Some(1), 6), ("lid", None, 3)]);
    assert_eq!(model.warnings, ["no library has the material `other`"]);
    let wood = &model.materials[1];
    assert_eq!(
        (wood.diffuse, wood.specular, wood.opacity),
        (Vec3::new(1.0, 0.5, 0.0), Vec3::splat(0.25), 0.75)
    );
    assert_eq!(wood.diffuse_texture, Some(folder.path().join("maps/old wood.png")));
}

#[test]
fn broken_files_name_the_line_and_the_cause() {
    let cases = [
        (String::new(), "the file has no vertices"),
        ("solid cube".into(), "line 1: \"solid\" is not an OBJ statement"),
        ("glTF\0\0\0\x02".into(), "the file is binary, and Wavefront files are text"),
        ("v 1 2 3\nv 1 2".into(), "line 2: 3 numbers are needed, and there are 2"),
        ("v 1 2 3\nvt 0 0\n".into(), "the file ends before its first face: is it truncated?"),
        (format!("{SQUARE}f 1 2"), "line 8: a face needs 3 vertices, and this has 2"),
        (
            format!("{SQUARE}f 1 2 4000000000"),
            "line 8: there is no vertex 4000000000; the file has 4",
        ),
        (format!("{SQUARE}f 1 2 3//1"), "line 8: there is no normal 1; the file has 0"),
        (format!("{SQUARE}f 0 1 2"), "line 8: an index is 0, but they start at 1"),
        (format!("{SQUARE}f 1 2 -5"), "line 8: the index -5 reaches back past the 4 read so far"),
        (format!("{SQUARE}f 1 2 /1"), "line 8: `/1` is not of the form v, v/vt, v//vn or v/vt/vn"),
        (
            format!("{SQUARE}surf 0 1"),
            "line 8: `surf` is free-form geometry: export it as polygons",
        ),
        (SQUARE.replace("v 1 1", "v 1e99 1"), "line 3: `1e99` is not a finite number"),
        (
            SQUARE.replace("0.25", "0,25"),
            "line 6: `0,25` is not a number: write a decimal point, and spaces between",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(Model::from_obj_bytes(text.as_bytes(), b"").unwrap_err().to_string(), expected);
    }
}

const PAINTED: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl paint\nf 1 2 3\n";

#[test]
fn dissolve_outranks_transparency_in_either_order() {
    for (statements, opacity) in [("d 1\nTr 1", 1.0), ("Tr 1\nd 0.5", 0.5), ("Tr 0.25", 0.75)] {
        let library = format!("newmtl other\nd 0\nnewmtl paint\n{statements}");
        let model = Model::from_obj_bytes(PAINTED.as_bytes(), library.as_bytes()).unwrap();
        let paint = model.materials.iter().find(|material| material.name == "paint");
        assert_eq!(paint.unwrap().opacity, opacity, "{statements}");
    }
}

#[test]
fn files_are_found_in_any_letter_case_and_apart_from_the_exporter_s_folders() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("maps")).unwrap();
    let library =
        "newmtl paint\nmap_Kd Maps\\Wood.PNG\nmap_Ks C:\\Art\\Gloss.png\nnorm old/gloss.png";
    for (name, text) in [
        ("crate.obj", format!("mtllib Crate.MTL\n{PAINTED}").as_str()),
        ("crate.mtl", library),
        ("maps/wood.png", "wood"),
        ("gloss.png", "gloss"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let model = Model::from_obj_file(folder.path().join("Crate.obj")).unwrap();
    let contents =
        |path: &Option<_>| std::fs::read_to_string::<&std::path::PathBuf>(path.as_ref()?).ok();
    let paint = &model.materials[0];
    assert_eq!(contents(&paint.diffuse_texture).as_deref(), Some("wood"));
    assert_eq!(contents(&paint.specular_texture).as_deref(), Some("gloss"));
    assert_eq!(paint.normal_texture, Some(folder.path().join("old/gloss.png")));
}
