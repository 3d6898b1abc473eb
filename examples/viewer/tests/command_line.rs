//! Arguments, files and errors.

use tombac_kit::Picture;

use crate::{read, render, viewer};

#[test]
fn the_list_has_every_scene() {
    let output = viewer(".".as_ref(), &["--list"]).output().unwrap();
    let expected = "clear triangle cube lighting texturing mipmaps cubemap compressed blending \
                    instancing text filters deferred particles ";
    assert_eq!(String::from_utf8(output.stdout).unwrap(), expected.replace(' ', "\n"));
}

#[test]
fn size_and_time_give_a_repeatable_picture() {
    let folder = tempfile::tempdir().unwrap();
    let at = |time| render(folder.path(), &["cube", "--size", "61x47", "--time", time]);
    let picture = at("1.5");
    assert_eq!((picture.width(), picture.height()), (61, 47));
    assert_eq!(picture, at("1.5"));
    assert_ne!(picture, at("-1"));
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_it_writes_a_picture_and_says_where() {
    let folder = tempfile::tempdir().unwrap();
    let output = viewer(folder.path(), &["clear", "--size", "8x8"]).output().unwrap();
    let path = folder.path().canonicalize().unwrap().join("tombac-clear.png");
    // A current validation layer says on standard output where its log is, with no way to stop it.
    let is_ours = |line: &&str| !line.starts_with("Validation Layer Info - Logging");
    let said = String::from_utf8(output.stdout).unwrap();
    let said: String = said.split_inclusive('\n').filter(is_ours).collect();
    assert_eq!(said, format!("Wrote {}\n", path.display()));
    assert_eq!(read(&path).width(), 8);
}

#[test]
fn a_texture_file_is_shown_texel_for_pixel() {
    let folder = tempfile::tempdir().unwrap();
    let picture = Picture::from_fn(32, 16, |x, y| [8 * x as u8, 16 * y as u8, 77, 255]);
    picture.save(folder.path().join("in.png")).unwrap();
    assert!(render(folder.path(), &["in.png", "--size", "32x16"]).psnr(&picture) > 50.0);

    let overwriting = viewer(folder.path(), &["in.png", "--out", "./in.png"]).output().unwrap();
    assert_eq!(overwriting.status.code(), Some(1));
    assert_eq!(read(&folder.path().join("in.png")), picture);
}

#[test]
fn a_model_is_centred_with_its_texture_the_right_way_up() {
    let folder = tempfile::tempdir().unwrap();
    let square = "mtllib m.mtl\nv 90 0 0\nv 92 0 0\nv 92 2 0\nv 90 2 0\nvt 0 0\nvt 0 1\nusemtl flag\nf 1/1 2/1 3/2 4/2";
    std::fs::write(folder.path().join("m.obj"), square).unwrap();
    std::fs::write(folder.path().join("m.mtl"), "newmtl flag\nmap_Kd flag.png").unwrap();
    let flag =
        Picture::from_fn(1, 16, |_, y| if y < 8 { [255, 0, 0, 255] } else { [0, 255, 0, 255] });
    flag.save(folder.path().join("flag.png")).unwrap();
    let picture = render(folder.path(), &["m.obj", "--size", "64x64"]);
    let (top, bottom) = (picture.pixel(32, 22), picture.pixel(32, 42));
    assert!(
        top[0] > 100 && top[1] < 10 && bottom[1] > 100 && bottom[0] < 10,
        "{top:?} over {bottom:?}"
    );
}

#[test]
fn mistakes_are_named_and_write_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in
        [("a.obj", "v 0 0 0\nf 1 2 3"), ("a.ktx", "no"), ("a.metal", "kernel void k() { 1 +; }")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let cases: [(&[&str], _, _); 9] = [
        (&["teapot"], 1, "neither a file nor a scene; the scenes are clear, triangle"),
        (&["absent.obj"], 1, "error: absent.obj: "),
        (&["a.obj"], 1, "a.obj: line 2: there is no vertex 2"),
        (&["a.ktx"], 1, "a.ktx: the file doesn't start as PNG"),
        (&["a.glb"], 1, "a.glb: export the .glb model as .obj"),
        (&["a.metal"], 1, "a.metal:1:22"),
        (&["clear", "--mode", "1"], 1, "there is no mode 1"),
        (&["--size", "0x10"], 2, "from 1 to 16384"),
        (&["--time", "nan"], 2, "expected a number"),
    ];
    for (arguments, status, expected) in cases {
        let output = viewer(folder.path(), arguments).args(["--out", "out.png"]).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(message.contains(expected), "{arguments:?}: {message}");
        assert_eq!(output.status.code(), Some(status), "{arguments:?}");
        assert!(!folder.path().join("out.png").exists());
    }
}
