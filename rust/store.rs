//! Answers on disk, for the driver and for the engine.
//!
//! Each question has one file, which the next answer replaces, so the store does not grow with each edit. The file
//! starts with a hash of the question, of all that the answer depends on, and of the answer. So a stale or damaged one
//! is simply a miss.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use blake3::{Hash, Hasher, OUT_LEN};

pub struct Slot {
    directory: PathBuf,
    file: PathBuf,
    key: Hasher,
}

impl Slot {
    /// `question` names the slot. `inputs` are all that the answer depends on.
    pub fn new(directory: &Path, question: &[u8], inputs: &[&[u8]]) -> Self {
        let (name, mut key) = (blake3::hash(question), Hasher::new());
        for input in [question].iter().chain(inputs) {
            key.update(blake3::hash(input).as_bytes());
        }
        Self { directory: directory.to_owned(), file: directory.join(&name.to_hex()[..32]), key }
    }

    fn seal(&self, answer: &[u8]) -> Hash {
        self.key.clone().update(answer).finalize()
    }

    pub fn load(&self) -> Option<Vec<u8>> {
        let mut stored = fs::read(&self.file).ok()?;
        let (seal, answer) = stored.split_first_chunk::<OUT_LEN>()?;
        (self.seal(answer) == *seal).then(|| stored.split_off(OUT_LEN))
    }

    /// A store that cannot be written costs only time.
    pub fn store(&self, answer: &[u8]) {
        self.replace(answer).ok();
    }

    /// In one step, since another run may be reading the file.
    fn replace(&self, answer: &[u8]) -> io::Result<()> {
        fs::create_dir_all(&self.directory)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.directory)?;
        file.write_all(self.seal(answer).as_bytes())?;
        file.write_all(answer)?;
        file.persist(&self.file)?;
        Ok(())
    }
}

/// Waits while another run in this directory has the turn of this name, so that this one finds its answers. The turn
/// ends with the file. Where files cannot be locked, both runs do the work.
pub fn take_turn(directory: &Path, name: &[u8]) -> Option<fs::File> {
    fs::create_dir_all(directory).ok()?;
    let file = fs::File::create(directory.join(format!("{}.lock", &blake3::hash(name).to_hex()[..16]))).ok()?;
    file.lock().ok().map(|()| file)
}
