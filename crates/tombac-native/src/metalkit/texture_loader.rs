//! Textures from files, through the loader of `tombac-kit`.

use std::path::PathBuf;

use tombac_foundation::prelude::*;
use tombac_kit::{Mipmaps, TextureOptions, TextureOrigin};

use crate::metal::types::*;
use crate::metal::{Device, Result, Texture, object_and_error};

string_constants!(
    MTKTextureLoaderErrorDomain = "MTKTextureLoaderErrorDomain",
    MTKTextureLoaderOptionAllocateMipmaps = "MTKTextureLoaderOptionAllocateMipmaps",
    MTKTextureLoaderOptionGenerateMipmaps = "MTKTextureLoaderOptionGenerateMipmaps",
    MTKTextureLoaderOptionSRGB = "MTKTextureLoaderOptionSRGB",
    MTKTextureLoaderOptionTextureUsage = "MTKTextureLoaderOptionTextureUsage",
    MTKTextureLoaderOptionTextureCPUCacheMode = "MTKTextureLoaderOptionTextureCPUCacheMode",
    MTKTextureLoaderOptionTextureStorageMode = "MTKTextureLoaderOptionTextureStorageMode",
    MTKTextureLoaderOptionLoadAsArray = "MTKTextureLoaderOptionLoadAsArray",
    MTKTextureLoaderOptionCubeLayout = "MTKTextureLoaderOptionCubeLayout",
    MTKTextureLoaderCubeLayoutVertical = "MTKTextureLoaderCubeLayoutVertical",
    MTKTextureLoaderOptionOrigin = "MTKTextureLoaderOptionOrigin",
    MTKTextureLoaderOriginTopLeft = "MTKTextureLoaderOriginTopLeft",
    MTKTextureLoaderOriginBottomLeft = "MTKTextureLoaderOriginBottomLeft",
    MTKTextureLoaderOriginFlippedVertically = "MTKTextureLoaderOriginFlippedVertically",
);
header_text!(
    "typedef NSString *MTKTextureLoaderOption;
typedef void (^MTKTextureLoaderCallback)(id<MTLTexture>, NSError *);"
);

/// The kinds of file that a name may stand for, since there are no asset catalogues.
const EXTENSIONS: [&str; 9] = ["png", "jpg", "jpeg", "ktx", "ktx2", "tiff", "dds", "pvr", "astc"];

type Options = Option<Pairs<String, Id>>;
type Callback = Block<(Option<Ref<Texture>>, Option<Error>)>;

#[objc("@interface MTKTextureLoader : NSObject")]
pub struct TextureLoader {
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}

/// What a texture is loaded from.
enum Input {
    File(PathBuf),
    Bytes(Vec<u8>),
}

#[objc]
impl TextureLoader {
    #[objc("- (instancetype)initWithDevice:(id<MTLDevice>)device")]
    fn new(device: Ref<Device>) -> Self {
        Self { device }
    }

    #[objc(
        "- (id<MTLTexture>)newTextureWithContentsOfURL:(NSURL *)url \
         options:(NSDictionary<NSString *, id> *)options error:(NSError **)error"
    )]
    fn load_url(&self, url: &Url, options: Options) -> Result<Ref<Texture>> {
        self.load(Input::File(url.file_path()?.into()), options)
    }

    #[objc(
        "- (id<MTLTexture>)newTextureWithData:(NSData *)data \
         options:(NSDictionary<NSString *, id> *)options error:(NSError **)error"
    )]
    fn load_data(&self, data: &Data, options: Options) -> Result<Ref<Texture>> {
        self.load(Input::Bytes(data.to_vec()), options)
    }

    #[objc(
        "- (id<MTLTexture>)newTextureWithName:(NSString *)name scaleFactor:(CGFloat)scale \
         bundle:(NSBundle *)bundle options:(NSDictionary<NSString *, id> *)options \
         error:(NSError **)error"
    )]
    fn load_named(
        &self,
        name: String,
        _scale: CGFloat,
        bundle: Option<Ref<Bundle>>,
        options: Options,
    ) -> Result<Ref<Texture>> {
        let bundle = bundle.unwrap_or_else(Bundle::main);
        let path = EXTENSIONS.iter().find_map(|extension| bundle.resource(&name, extension));
        let path =
            path.ok_or_else(|| failure(format!("the bundle has no picture named {name}")))?;
        self.load(Input::File(path), options)
    }

    #[objc(
        "- (void)newTextureWithContentsOfURL:(NSURL *)url \
         options:(NSDictionary<NSString *, id> *)options \
         completionHandler:(MTKTextureLoaderCallback)handler"
    )]
    fn load_url_async(
        this: &Instance<Self>,
        url: &Url,
        options: Options,
        handler: Callback,
    ) -> Result {
        Self::load_async(this, Input::File(url.file_path()?.into()), options, handler)
    }

    #[objc(
        "- (void)newTextureWithData:(NSData *)data options:(NSDictionary<NSString *, id> *)options \
         completionHandler:(MTKTextureLoaderCallback)handler"
    )]
    fn load_data_async(
        this: &Instance<Self>,
        data: &Data,
        options: Options,
        handler: Callback,
    ) -> Result {
        Self::load_async(this, Input::Bytes(data.to_vec()), options, handler)
    }

    fn load_async(
        this: &Instance<Self>,
        input: Input,
        options: Options,
        handler: Callback,
    ) -> Result {
        let this = this.retain();
        std::thread::Builder::new().name("texture loader".into()).spawn(move || {
            handler.call(object_and_error(this.load(input, options)));
        })?;
        Ok(())
    }

    fn load(&self, input: Input, options: Options) -> Result<Ref<Texture>> {
        let options = to_kit(&options.map_or_else(Vec::new, |pairs| pairs.0))?;
        let loader = tombac_kit::TextureLoader::new(&self.device.raw);
        let loaded = match input {
            Input::File(path) => loader.new_texture_from_file(path, &options),
            Input::Bytes(bytes) => loader.new_texture_from_bytes(&bytes, &options),
        };
        Ok(Texture::adopt(&self.device, loaded.map_err(failure)?))
    }
}

fn failure(cause: impl ToString) -> Failure {
    Failure::new(cause.to_string()).in_domain(MTKTextureLoaderErrorDomain.text(), 0)
}

fn to_kit(pairs: &[(String, Id)]) -> Result<TextureOptions> {
    let value = |key: &str| pairs.iter().find(|(name, _)| name == key).map(|(_, value)| value);
    let number = |key: &str| {
        let number =
            value(key).map(|value| value.downcast::<Number>().map(|it| it.as_i64() as usize));
        number.map(|it| it.ok_or_else(|| failure(format!("{key} must be a number")))).transpose()
    };
    let flag = |key: &str| Ok::<_, Failure>(number(key)?.map(|number| number != 0));

    let mut options = TextureOptions::default();
    options.srgb = flag(MTKTextureLoaderOptionSRGB.text())?;
    options.load_as_array = flag(MTKTextureLoaderOptionLoadAsArray.text())? == Some(true);
    options.vertical_cube = value(MTKTextureLoaderOptionCubeLayout.text()).is_some();
    options.mipmaps = match flag(MTKTextureLoaderOptionAllocateMipmaps.text())? {
        _ if flag(MTKTextureLoaderOptionGenerateMipmaps.text())? == Some(true) => Mipmaps::Generate,
        Some(true) => Mipmaps::Allocate,
        Some(false) => Mipmaps::None,
        None => Mipmaps::FromFile,
    };
    if let Some(usage) = number(MTKTextureLoaderOptionTextureUsage.text())? {
        options.usage = MTLTextureUsage(usage).into();
    }
    if let Some(mode) = number(MTKTextureLoaderOptionTextureStorageMode.text())? {
        let asked = tombac::StorageMode::try_from(MTLStorageMode(mode))?;
        options.storage_mode = tombac::relaxed::resource_options(asked.into()).storage_mode;
    }
    if let Some(name) = value(MTKTextureLoaderOptionOrigin.text()).map(|it| it.description()) {
        let origins = [
            (MTKTextureLoaderOriginTopLeft.text(), TextureOrigin::TopLeft),
            (MTKTextureLoaderOriginBottomLeft.text(), TextureOrigin::BottomLeft),
            (MTKTextureLoaderOriginFlippedVertically.text(), TextureOrigin::FlippedVertically),
        ];
        let origin = origins.into_iter().find(|(known, _)| *known == name);
        options.origin = origin.ok_or_else(|| failure(format!("{name} is not an origin")))?.1;
    }
    Ok(options)
}
