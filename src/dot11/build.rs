//! Writes beacons as a radio would deliver them, for the built-in air and for tests.

use super::elements::{extension, id, vendor};
use super::frame::frame_control::BEACON;
use super::profile::CAPABILITY_ESS;
use super::security::{CAPABILITY_PRIVACY, PMF_CAPABLE, PMF_REQUIRED};
use super::suites::{CCMP, IEEE, MICROSOFT, TKIP, akm};
use model::{Band, Bssid, Frequency, Security, Tu};

/// Builds a beacon. It starts as an open, hidden 802.11g network on channel 1, every 100 TU.
#[derive(Clone, Debug)]
pub struct Beacon {
    subtype: u8,
    bssid: Bssid,
    name: Vec<u8>,
    channel: Frequency,
    heard_on: Option<Frequency>,
    interval: Tu,
    security: Vec<Security>,
    signal: i8,
    tsf: u64,
    generation: u8,
    width: u16,
    further_elements: Vec<u8>,
}

impl Beacon {
    pub fn new(bssid: Bssid) -> Self {
        Self {
            subtype: BEACON,
            bssid,
            name: Vec::new(),
            channel: Frequency(2412),
            heard_on: None,
            interval: Tu(100),
            security: vec![Security::Open],
            signal: -60,
            tsf: 0,
            generation: 3,
            width: 20,
            further_elements: Vec::new(),
        }
    }

    pub fn name(self, name: impl AsRef<[u8]>) -> Self {
        Self { name: name.as_ref().to_vec(), ..self }
    }

    pub fn channel(self, channel: Frequency) -> Self {
        Self { channel, ..self }
    }

    pub fn interval(self, interval: Tu) -> Self {
        Self { interval, ..self }
    }

    pub fn security(self, security: &[Security]) -> Self {
        Self { security: security.to_vec(), ..self }
    }

    pub fn signal(self, signal: i8) -> Self {
        Self { signal, ..self }
    }

    /// Raised to what the band needs to announce its channel: 4 on 5 GHz, and 6 on 6 GHz.
    pub fn generation(self, generation: u8) -> Self {
        Self { generation, ..self }
    }

    /// In MHz. It is announced as far as the generation and the band allow.
    pub fn width(self, width: u16) -> Self {
        Self { width, ..self }
    }

    /// Names another network in a Reduced Neighbor Report.
    pub fn neighbor(self, bssid: Bssid, channel: Frequency, name: &[u8]) -> Self {
        let class = match channel.band() {
            Some(Band::Ghz2) => 81,
            Some(Band::Ghz6) => 131,
            _ => 128,
        };
        let head = [0, 11, class, channel.channel().unwrap_or(0), 0xff];
        let short_ssid = crc32fast::hash(name).to_le_bytes();
        self.element(id::REDUCED_NEIGHBOR_REPORT, &[&head[..], &bssid.0, &short_ssid].concat())
    }

    /// Appends any element.
    pub fn element(mut self, id: u8, content: &[u8]) -> Self {
        put(&mut self.further_elements, id, &[content]);
        self
    }

    /// A radiotap header, the frame, and its checksum.
    pub fn bytes(&self) -> Vec<u8> {
        let heard = self.heard_on.unwrap_or(self.channel);
        let [low, high, ..] = heard.0.to_le_bytes();
        let [flags_low, flags_high] =
            if heard.band() == Some(Band::Ghz2) { [0xa0, 0x00] } else { [0x40, 0x01] };
        // Present: the flags, which promise a checksum; the channel; the signal.
        let mut bytes = vec![0, 0, 15, 0, 0x2a, 0, 0, 0, 0x10, 0];
        bytes.extend([low, high, flags_low, flags_high, self.signal.cast_unsigned()]);
        let frame = self.frame();
        bytes.extend(&frame);
        bytes.extend(crc32fast::hash(&frame).to_le_bytes());
        bytes
    }

    /// The bare frame, without a checksum.
    pub fn frame(&self) -> Vec<u8> {
        let privacy = if self.security == [Security::Open] { 0 } else { CAPABILITY_PRIVACY };
        let mut frame = vec![self.subtype, 0, 0, 0];
        frame.extend([[0xff; 6], self.bssid.0, self.bssid.0].as_flattened());
        frame.extend([0, 0]);
        frame.extend(self.tsf.to_le_bytes());
        frame.extend(self.interval.0.to_le_bytes());
        frame.extend((CAPABILITY_ESS | privacy).to_le_bytes());

        put(&mut frame, id::SSID, &[&self.name]);
        put(&mut frame, id::RATES, &[&[0x8c, 0x12, 0x98, 0x24, 0xb0, 0x48, 0x60, 0x6c]]);
        if self.channel.band() == Some(Band::Ghz2) {
            put(&mut frame, id::DSSS_PARAMETERS, &[self.channel.channel().as_slice()]);
        }
        if self.subtype == BEACON {
            let dtim_count = (self.tsf / 102_400 % 2) as u8;
            put(&mut frame, id::TIM, &[&[dtim_count, 2, 0, 0]]);
        }
        self.put_rsn(&mut frame);
        self.put_operation(&mut frame);
        if self.security.contains(&Security::Wpa) {
            let suites = suites(MICROSOFT, TKIP, &[akm::PSK]);
            put(&mut frame, id::VENDOR, &[&vendor::WPA, &suites]);
        }
        frame.extend(&self.further_elements);
        frame
    }

    fn put_rsn(&self, frame: &mut Vec<u8>) {
        let key_management = |mode: &Security| match mode {
            Security::Wpa2 => Some(akm::PSK),
            Security::Wpa3 => Some(akm::SAE),
            Security::Owe => Some(akm::OWE),
            _ => None,
        };
        let offered: Vec<u8> = self.security.iter().filter_map(key_management).collect();
        let pmf = match offered[..] {
            [] => return,
            [akm::PSK] => 0,
            _ if offered.contains(&akm::PSK) => PMF_CAPABLE,
            _ => PMF_CAPABLE | PMF_REQUIRED,
        };
        put(frame, id::RSN, &[&suites(IEEE, CCMP, &offered), &pmf.to_le_bytes()]);
    }

    fn put_operation(&self, frame: &mut Vec<u8>) {
        let (band, primary) = (self.channel.band(), self.channel.channel().unwrap_or(0));
        let is_six_ghz = band == Some(Band::Ghz6);
        let width_code = (self.width / 20).max(1).ilog2() as u8;
        let centre = |code: u8| centre(band, primary, code.min(width_code));
        let second_centre = if width_code >= 3 { centre(3) } else { 0 };
        if band == Some(Band::Ghz5) || (self.generation >= 4 && !is_six_ghz) {
            let secondary = [0x07, 0x00, 0x05][(centre(1).cmp(&primary) as i8 + 1) as usize];
            put(frame, id::HT_CAPABILITIES, &[&[0x6e, 0, 0x17, 0xff, 0xff], &[0; 21]]);
            put(frame, id::HT_OPERATION, &[&[primary, secondary], &[0; 20]]);
        }
        if band == Some(Band::Ghz5) && self.generation >= 5 {
            put(frame, id::VHT_CAPABILITIES, &[&[0; 4], &[0xfa, 0xff, 0, 0], &[0xfa, 0xff, 0, 0]]);
            let info = [u8::from(width_code >= 2), centre(2), second_centre];
            put(frame, id::VHT_OPERATION, &[&info, &[0xfc, 0xff]]);
        }
        if is_six_ghz || self.generation >= 6 {
            let flags = [extension::HE_OPERATION, 0, 0, u8::from(is_six_ghz) << 1, 1, 0xfc, 0xff];
            let info = [primary, width_code.min(3), centre(2), second_centre, 6];
            put(frame, id::EXTENSION, &[&flags, if is_six_ghz { &info } else { &[] }]);
        }
        if self.generation >= 7 {
            let info = [width_code, centre(width_code.saturating_sub(1).max(2)), centre(4)];
            put(frame, id::EXTENSION, &[&[extension::EHT_OPERATION, 1, 0x11, 0, 0, 0], &info]);
        }
    }
}

/// For tests and benchmarks only.
impl Beacon {
    /// Where the radio was tuned, if not to the network's own channel.
    pub fn heard_on(self, freq: Frequency) -> Self {
        Self { heard_on: Some(freq), ..self }
    }

    pub fn tsf(self, tsf: u64) -> Self {
        Self { tsf, ..self }
    }

    pub fn country(self, code: &str) -> Self {
        self.element(id::COUNTRY, &[code.as_bytes(), b" ", &[1, 13, 20]].concat())
    }

    /// `utilization` is in 255ths.
    pub fn load(self, stations: u16, utilization: u8) -> Self {
        let [low, high] = stations.to_le_bytes();
        self.element(id::BSS_LOAD, &[low, high, utilization, 0, 0])
    }

    pub fn probe_response(self) -> Self {
        Self { subtype: super::frame::frame_control::PROBE_RESPONSE, ..self }
    }
}

/// The channel number in the middle of the 2^`code` channels of 20 MHz that hold `primary`.
fn centre(band: Option<Band>, primary: u8, code: u8) -> u8 {
    let first = match band {
        Some(Band::Ghz2) if primary > 7 => primary - 4,
        Some(Band::Ghz2) => primary,
        Some(Band::Ghz5) if primary >= 149 => 149,
        Some(Band::Ghz5) => 36,
        _ => 1,
    };
    let span = 4 << code.min(4);
    (primary - primary.saturating_sub(first) % span).saturating_add(span / 2 - 2)
}

/// The start of an RSN or WPA element that offers one cipher.
fn suites(oui: [u8; 3], cipher: u8, key_management: &[u8]) -> Vec<u8> {
    let [a, b, c] = oui;
    let mut content = vec![1, 0, a, b, c, cipher, 1, 0, a, b, c, cipher];
    content.extend([key_management.len() as u8, 0]);
    content.extend(key_management.iter().flat_map(|&kind| [a, b, c, kind]));
    content
}

/// Appends an element made of `parts`, cut to the 255 bytes that one can hold.
fn put(frame: &mut Vec<u8>, id: u8, parts: &[&[u8]]) {
    let len = parts.iter().map(|part| part.len()).sum::<usize>().min(u8::MAX.into());
    frame.extend([id, len as u8]);
    frame.extend(parts.iter().copied().flatten().take(len));
}
