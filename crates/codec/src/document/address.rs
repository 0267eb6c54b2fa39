//! Where a link leads.

/// The address of the Meterscope that a link opens in.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkAddress(String);

impl LinkAddress {
    /// `public` is the address that the site was built with, or empty; `own` is the page's own.
    pub fn new(public: &str, own: &str) -> Self {
        Self(if public.is_empty() { own } else { public }.into())
    }

    pub fn with(&self, fragment: &str) -> String {
        format!("{}{fragment}", self.0)
    }

    /// Whether it names the computer on which it is opened, so that no one else can open it.
    pub fn is_local(&self) -> bool {
        let Some((_, rest)) = self.0.split_once("://") else { return true };
        let authority = rest.split('/').next().unwrap_or_default();
        let host = match authority.split_once(']') {
            Some((ipv6, _)) => ipv6.trim_start_matches('['),
            None => authority.split(':').next().unwrap_or_default(),
        };
        match host.parse::<std::net::IpAddr>() {
            Ok(address) => address.is_loopback() || address.is_unspecified(),
            Err(_) => host.is_empty() || host == "localhost" || host.ends_with(".localhost"),
        }
    }
}
