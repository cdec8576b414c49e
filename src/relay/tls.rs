//! The certificates that the relay trusts, for MQTT and HTTPS alike.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;

/// rustls deprecates ring because it has no post-quantum key exchange. The alternative, aws-lc,
/// takes much longer to build.
#[allow(deprecated)]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// The certificates in `ca_file`, or without one those of the system.
pub fn roots(ca_file: Option<&Path>) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let Some(path) = ca_file else {
        let certificates = rustls_native_certs::load_native_certs().certs;
        ensure!(
            !certificates.is_empty(),
            "this system has no trusted certificates; install `ca-certificates`, or set `ca_file`"
        );
        return Ok(certificates);
    };
    let certificates: Vec<_> = CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect)
        .with_context(|| format!("cannot read the `ca_file` {}", path.display()))?;
    ensure!(!certificates.is_empty(), "the `ca_file` {} has no PEM certificate", path.display());
    Ok(certificates)
}
