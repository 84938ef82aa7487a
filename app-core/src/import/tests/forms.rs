//! The ways in which a file is stored, and the files that it may reach.

use std::fs;

use super::*;

fn is_the_triangle(model: Result<Model, ImportError>) -> bool {
    model.unwrap().bounds() == File::triangle().load().unwrap().bounds()
}

#[test]
fn text_loads_in_whatever_encoding_its_byte_order_mark_names() {
    let file = File::triangle();
    let text = format!("\u{feff}\r\n{}\r\n", file.gltf(&data_uri(&file.binary)));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let padded = [text.as_bytes(), &[0; 3]].concat();
    for bytes in [text[3..].into(), text.clone().into_bytes(), padded, utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        assert!(is_the_triangle(Model::from_gltf(&bytes, &ImportOptions::default())));
    }
}

#[test]
fn data_uris_load_wrapped_unpadded_or_percent_encoded() {
    let file = File::triangle();
    let longer = data_uri(&[&file.binary[..], &[0]].concat());
    let escaped: String = file.binary.iter().map(|byte| format!("%{byte:02x}")).collect();
    let uris = [
        longer.replace('=', ""),
        longer.replace('=', "%3D"),
        longer.replace("AAA", "AA\nA"),
        format!("DATA:,{escaped}"),
    ];
    for uri in uris {
        assert!(is_the_triangle(Model::from_gltf(file.gltf(&uri).as_bytes(), &ImportOptions::default())), "{uri}");
    }
}

#[test]
fn a_file_loads_whatever_it_is_called_and_however_its_uris_are_spelled() {
    let (folder, file) = (tempfile::tempdir().unwrap(), File::triangle());
    fs::create_dir(folder.path().join("sub")).unwrap();
    for name in ["sub/é ❤.bin", "100%20.bin"] {
        fs::write(folder.path().join(name), &file.binary).unwrap();
    }
    let path = folder.path().join("MODEL.GLB");
    let absolute = folder.path().join("sub/é ❤.bin").display().to_string();
    for uri in
        ["sub/é ❤.bin", "sub/%C3%A9%20%E2%9D%A4.bin", "./sub\\é ❤.bin", "sub/../100%2520.bin", "100%20.bin", &absolute]
    {
        fs::write(&path, file.gltf(uri)).unwrap();
        assert!(is_the_triangle(Model::load(&path)), "{uri}");
    }
    fs::write(folder.path().join("binary.gltf"), file.glb()).unwrap();
    assert!(is_the_triangle(Model::load(folder.path().join("binary.gltf"))));
}

#[test]
fn uris_stay_in_the_models_folder_unless_another_is_allowed() {
    let (outer, file) = (tempfile::tempdir().unwrap(), File::triangle());
    let (inner, secret) = (outer.path().join("model"), outer.path().join("model.bin"));
    fs::create_dir(&inner).unwrap();
    fs::write(&secret, &file.binary).unwrap();
    let mut uris = ["../model.bin", "%2E%2E%2Fmodel.bin", "..\\model.bin"].map(String::from).to_vec();
    uris.push(secret.display().to_string());
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&secret, inner.join("link.bin")).unwrap();
        uris.extend(["link.bin".into(), format!("file://{}", secret.display())]);
    }
    let (path, wider) = (inner.join("model.gltf"), ImportOptions::default().with_allowed_folder(outer.path()));
    for uri in uris {
        fs::write(&path, file.gltf(&uri)).unwrap();
        let error = Model::load(&path).unwrap_err();
        assert!(
            matches!(&error, ImportError::OutsideFolder { place, .. } if place == "buffers[0].uri"),
            "{uri}: {error}"
        );
        assert!(is_the_triangle(Model::load_with(&path, &wider)), "{uri}");
    }
}

#[test]
fn uris_never_reach_the_network() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let (host, folder) = (server.local_addr().unwrap(), tempfile::tempdir().unwrap());
    for start in ["http://", "HTTPS://", "//", "\\\\", "file://"] {
        let text = File::triangle().gltf(&format!("{start}{host}/a.bin"));
        let error =
            Model::from_gltf(text.as_bytes(), &ImportOptions::default().with_folder(folder.path())).unwrap_err();
        assert!(error.to_string().contains("never reaches the network"), "{error}");
    }
    assert!(server.accept().is_err());
}

#[test]
fn bytes_reach_no_file_until_they_are_given_a_folder() {
    let (folder, file) = (tempfile::tempdir().unwrap(), File::triangle());
    fs::write(folder.path().join("a.bin"), &file.binary).unwrap();
    let (text, options) = (file.gltf("a.bin"), ImportOptions::default());
    assert!(matches!(Model::from_gltf(text.as_bytes(), &options), Err(ImportError::OutsideFolder { .. })));
    assert!(is_the_triangle(Model::from_gltf(text.as_bytes(), &options.with_folder(folder.path()))));
}

#[test]
fn json_that_is_valid_but_unusual_loads() {
    let mut file = File::triangle();
    file.json["nodes"][0] = json!({"mesh": 0.0, "extras": "text", "name": null});
    file.json["bufferViews"][0]["byteStride"] = 0.into();
    file.primitive()["attributes"]["_TEMPERATURE"] = 0.into();
    file.push("scenes", json!({}));
    let pointer = json!({"sampler": 0, "target": {"path": "pointer"}});
    file.push("animations", json!({"channels": [pointer], "samplers": []}));
    assert!(is_the_triangle(file.load()));
    let empty = Model::from_gltf(br#"{"asset": {"version": "2.0"}}"#, &ImportOptions::default()).unwrap();
    assert_eq!((empty.bounds(), empty.scenes().len()), (None, 1));
}

#[test]
fn an_unknown_extension_is_one_warning_or_if_required_an_error_that_names_it() {
    let mut file = File::triangle();
    file.json["extensionsUsed"] = json!(["ACME_fur", "KHR_materials_unlit", "ACME_fur"]);
    assert_eq!(file.load().unwrap().warnings(), ["extensionsUsed: \"ACME_fur\" is not supported, and is ignored"]);
    file.json["extensionsRequired"] = json!(["KHR_materials_unlit", "ACME_fur"]);
    assert!(matches!(file.load(), Err(ImportError::UnsupportedExtension { name }) if name == "ACME_fur"));
}
