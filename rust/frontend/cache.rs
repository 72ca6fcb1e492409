//! The driver's answers on disk, so that a run over unchanged files never starts OCaml.
//!
//! Each question has one file, which the next answer replaces. It starts with a hash of the driver, the request, the
//! input's content and the answer, so a stale or damaged file is simply a miss.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use blake3::{Hash, Hasher, OUT_LEN};

pub struct Slot {
    file: PathBuf,
    key: Hasher,
}

impl Slot {
    /// `question` names the slot. `inputs` are all that the answer depends on.
    pub fn new(directory: &Path, question: &[u8], inputs: &[&[u8]]) -> Self {
        let mut key = Hasher::new_derive_key(env!("OCAML_BOUNDS_DRIVER_DIGEST"));
        for input in inputs {
            key.update(blake3::hash(input).as_bytes());
        }
        Self { file: directory.join(blake3::hash(question).to_hex().as_str()), key }
    }

    fn seal(&self, answer: &[u8]) -> Hash {
        self.key.clone().update(answer).finalize()
    }

    pub fn load(&self) -> Option<Vec<u8>> {
        let mut stored = fs::read(&self.file).ok()?;
        let (seal, answer) = stored.split_first_chunk::<OUT_LEN>()?;
        (self.seal(answer) == *seal).then(|| stored.split_off(OUT_LEN))
    }

    /// The file is replaced in one step, since another run may be reading it.
    pub fn store(&self, answer: &[u8]) -> io::Result<()> {
        let directory = super::layout::directory_of(&self.file);
        fs::create_dir_all(directory)?;
        let mut file = tempfile::NamedTempFile::new_in(directory)?;
        file.write_all(self.seal(answer).as_bytes())?;
        file.write_all(answer)?;
        file.persist(&self.file)?;
        Ok(())
    }
}
