//! What is deployed: an unpacked archive, or a clone that must be built first.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::template::Template;

const BINARY: &str = "WebhookFunction/bootstrap";
/// Where an ELF file names its processor.
const MACHINE_OFFSET: usize = 18;

pub struct Release {
    pub folder: PathBuf,
    pub is_a_clone: bool,
}

impl Release {
    pub fn find(given: Option<PathBuf>) -> Result<Self> {
        let own_folder = || Some(env::current_exe().ok()?.parent()?.to_owned());
        let folders = match given {
            Some(folder) => vec![folder],
            None => own_folder().into_iter().chain([".".into()]).collect(),
        };
        folders.iter().find_map(|folder| Self::in_folder(folder)).context(
            "there is nothing to deploy here. Run the amwalctl of an unpacked archive, run it in a \
             clone, or name one of the two with --from",
        )
    }

    fn in_folder(folder: &Path) -> Option<Self> {
        let has = |file| folder.join(file).is_file();
        let is_a_clone = has("Cargo.toml");
        let is_whole = has("samconfig.toml") && has("template.yaml") && (is_a_clone || has(BINARY));
        is_whole.then_some(Self { folder: std::path::absolute(folder).ok()?, is_a_clone })
    }

    /// It points at the built function, and not at the source.
    pub fn built_template(&self) -> PathBuf {
        self.folder.join(if self.is_a_clone {
            ".aws-sam/build/template.yaml"
        } else {
            "template.yaml"
        })
    }

    pub fn template(&self) -> Result<Template> {
        Template::read(&self.folder.join("template.yaml"))
    }

    /// Lambda takes a binary for the wrong processor, and then fails every delivery.
    pub fn check_processor(&self, parameter: Option<&str>) -> Result<()> {
        let template = Template::read(&self.built_template())?;
        let wanted = template.processor().or(parameter).unwrap_or("x86_64");

        let path = self.built_template().with_file_name(BINARY);
        let binary = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let found = match binary
            .get(MACHINE_OFFSET..MACHINE_OFFSET + 2)
            .filter(|_| binary.starts_with(b"\x7fELF"))
        {
            Some([62, 0]) => "x86_64",
            Some([183, 0]) => "arm64",
            _ => "another system",
        };
        ensure!(
            found == wanted,
            "the function's binary is for {found}, and the stack's processor is {wanted}, so every \
             delivery would fail. Build it again, or use another archive"
        );
        Ok(())
    }
}
