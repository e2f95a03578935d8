//! The values that the manual has in place of the reader's own.

/// No mail reaches these domains, which are kept for examples.
pub fn is_example_address(address: &str) -> bool {
    let domain = format!(".{}", address.rsplit('@').next().unwrap_or_default().to_lowercase());
    [".example.com", ".example.net", ".example.org", ".example"]
        .iter()
        .any(|end| domain.ends_with(end))
}

pub fn is_example_key(merchant_key: &str) -> bool {
    merchant_key.to_uppercase().ends_with("-YOURS")
}
