//! Prints the C header of the repository in the current directory.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let config = cbindgen::Config::from_file("cbindgen.toml")?;
    let header =
        cbindgen::Builder::new().with_config(config).with_src("src/capi/mod.rs").generate()?;
    header.write(std::io::stdout());
    Ok(())
}
