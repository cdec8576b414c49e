//! Blocking calls on D-Bus's system bus, under one deadline for the whole connection.

use std::collections::HashMap;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::runtime::{self, Runtime};
use tokio::time::{Instant, timeout_at};
use zbus::{Connection, DynamicType, OwnedVariant, Type};

use model::printable;

/// Long enough for polkit to be started on a slow machine.
const TIMEOUT: Duration = Duration::from_secs(6);

pub(super) type Properties = HashMap<String, OwnedVariant>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("it is not running")]
    NotRunning,
    #[error("it did not answer")]
    Unanswered,
    #[error("permission denied")]
    Denied,
    #[error("it does not know the device")]
    UnknownDevice,
    #[error("{0}")]
    Other(String),
}

impl From<zbus::Error> for Error {
    fn from(error: zbus::Error) -> Self {
        let name = match &error {
            zbus::Error::MethodError(name, ..) => name.as_str().rsplit('.').next(),
            _ => None,
        };
        match name {
            Some("PermissionDenied" | "AccessDenied") => Self::Denied,
            Some("UnknownDevice") => Self::UnknownDevice,
            _ => Self::Other(printable(error.to_string().as_bytes())),
        }
    }
}

pub(super) struct Bus {
    /// `None` only while it is dropped.
    connection: Option<Connection>,
    runtime: Runtime,
    deadline: Instant,
}

impl Bus {
    pub fn connect() -> Result<Self, Error> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| Error::Other(error.to_string()))?;
        let mut bus = Self { connection: None, runtime, deadline: Instant::now() + TIMEOUT };
        bus.connection = Some(bus.wait(Connection::system())?);
        Ok(bus)
    }

    /// A call to a service that is not running would start it, so this is asked first. If the bus
    /// does not answer, the service may be running.
    pub fn is_running(&self, service: &str) -> bool {
        const BUS: &str = "org.freedesktop.DBus";
        self.call(BUS, "/org/freedesktop/DBus", BUS, "NameHasOwner", &service).unwrap_or(true)
    }

    pub fn call<Reply: DeserializeOwned + Type>(
        &self,
        service: &str,
        path: &str,
        interface: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<Reply, Error> {
        let connection = self.connection.as_ref().ok_or(Error::NotRunning)?;
        let call = connection.call_method(Some(service), path, Some(interface), method, arguments);
        Ok(self.wait(call)?.body().deserialize()?)
    }

    fn wait<T>(&self, future: impl Future<Output = zbus::Result<T>>) -> Result<T, Error> {
        let outcome = self.runtime.block_on(async { timeout_at(self.deadline, future).await });
        Ok(outcome.map_err(|_| Error::Unanswered)??)
    }
}

impl Drop for Bus {
    fn drop(&mut self) {
        // The connection's tasks and socket belong to the runtime.
        let _in_runtime = self.runtime.enter();
        self.connection = None;
    }
}

/// The value of a property, if it is there and has this type.
pub(super) fn property<T: TryFrom<OwnedVariant>>(properties: &Properties, name: &str) -> Option<T> {
    properties.get(name)?.try_clone().ok()?.try_into().ok()
}
