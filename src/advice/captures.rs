//! Evidence from capture files: all of them as one place, or each as a place of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::{Result, bail};
use capture::Reader;
use engine::{DEFAULT_MAX_NETWORKS, Replayed};
use model::{Bssid, Frequency, Network, printable};
use output::wording::note;

use crate::evidence::{Evidence, Heard, Note, Place};

#[derive(Default)]
pub(crate) struct Captures {
    /// Each as it was heard where it is strongest, in order of BSSID.
    networks: Vec<Network>,
    places: Vec<CapturedPlace>,
}

struct CapturedPlace {
    name: String,
    signals: Vec<(Bssid, Option<f64>)>,
    listened: BTreeSet<Frequency>,
}

impl Captures {
    /// Each group of files is one place.
    pub fn read<'a>(groups: impl Iterator<Item = &'a [PathBuf]>) -> Result<Self> {
        let (mut strongest, mut places) = (BTreeMap::<Bssid, Network>::new(), Vec::new());
        for files in groups {
            let (networks, listened) = read_place(files)?;
            let signal = |network: &Network| Heard::from(network).signal_dbm;
            places.push(CapturedPlace {
                name: printable(files[0].as_os_str().as_encoded_bytes()),
                signals: networks.iter().map(|network| (network.bssid, signal(network))).collect(),
                listened,
            });
            for network in networks {
                if strongest
                    .get(&network.bssid)
                    .is_none_or(|known| signal(known) < signal(&network))
                {
                    strongest.insert(network.bssid, network);
                }
            }
            if strongest.len() >= DEFAULT_MAX_NETWORKS as usize {
                bail!(
                    "the captures hold {DEFAULT_MAX_NETWORKS} networks or more; give those of one site"
                );
            }
        }
        let mut networks: Vec<_> = strongest.into_values().collect();
        scan::access_points::group(&mut networks, &Default::default());
        Ok(Self { networks, places })
    }

    pub fn evidence(&self) -> Evidence<'_> {
        let heard = |&(bssid, signal_dbm): &(Bssid, Option<f64>)| {
            let index = self.networks.binary_search_by_key(&bssid, |network| network.bssid).ok()?;
            Some(Heard { network: &self.networks[index], signal_dbm })
        };
        let places = self.places.iter().map(|place| Place {
            name: Some(&place.name),
            heard: place.signals.iter().filter_map(heard).collect(),
            listened: place.listened.clone(),
            survey: Vec::new(),
        });
        let whole = Place {
            heard: self.networks.iter().map(Heard::from).collect(),
            listened: self.places.iter().flat_map(|place| place.listened.clone()).collect(),
            ..Place::default()
        };
        Evidence {
            whole,
            places: places.collect(),
            notes: vec![Note::FromCapture],
            ..Evidence::default()
        }
    }
}

fn read_place(files: &[PathBuf]) -> Result<(Vec<Network>, BTreeSet<Frequency>)> {
    let mut listened = BTreeSet::new();
    let Replayed { networks, warnings, .. } = engine::read_whole_with(
        Reader::open(files)?,
        DEFAULT_MAX_NETWORKS as usize,
        |packet, _, _| {
            listened.extend(dot11::heard_on(packet));
        },
    )?;
    warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
    Ok((networks, listened))
}
