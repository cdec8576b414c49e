//! Real radios: nl80211 to tune, libpcap to hear.
