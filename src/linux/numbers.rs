//! nl80211's numbers: from the `nl80211` crate, and those newer than it from `linux-raw-sys`.

use linux_raw_sys::netlink::{
    nl80211_attrs, nl80211_chan_width, nl80211_ext_feature_index, nl80211_frequency_attr,
};
pub(super) use nl80211::{
    NL_80211_GENL_NAME as FAMILY, Nl80211Attr as Attr, Nl80211BandAttr as BandAttr,
    Nl80211Bss as Bss, Nl80211Cmd as Cmd, Nl80211FrequencyAttr as FrequencyAttr,
    Nl80211Iftype as Iftype, Nl80211SurveyInfo as SurveyInfo,
};

/// Since Linux 6.9: a disabled channel that may still be listened to.
pub(super) const CAN_MONITOR: u16 =
    nl80211_frequency_attr::NL80211_FREQUENCY_ATTR_CAN_MONITOR as u16;
/// Since Linux 6.8: asks for the scan results that the kernel could not connect to as well.
pub(super) const INCLUDE_USE_DATA: u16 =
    nl80211_attrs::NL80211_ATTR_BSS_DUMP_INCLUDE_USE_DATA as u16;
pub(super) const WIDTH_80_MHZ: u32 = nl80211_chan_width::NL80211_CHAN_WIDTH_80 as u32;
/// A bit's position in `NL80211_ATTR_EXT_FEATURES`.
pub(super) const SET_SCAN_DWELL: usize =
    nl80211_ext_feature_index::NL80211_EXT_FEATURE_SET_SCAN_DWELL as usize;

#[cfg(test)]
mod tests {
    use linux_raw_sys::netlink::{
        nl80211_attrs::*, nl80211_band_attr::*, nl80211_bss::*, nl80211_commands::*,
        nl80211_frequency_attr::*, nl80211_iftype::*, nl80211_survey_info::*,
    };

    use super::*;

    macro_rules! agree {
        ($kind:ident as $int:ty: $($ours:ident = $kernels:ident),+ $(,)?) => {
            $(assert_eq!(<$int>::from($kind::$ours), $kernels as $int, stringify!($ours));)+
        };
    }

    #[test]
    fn every_number_in_use_agrees_with_the_kernels_header() {
        agree! { Cmd as u8:
            CmdGetWiphy = NL80211_CMD_GET_WIPHY,
            CmdStartP2pDevice = NL80211_CMD_START_P2P_DEVICE,
            CmdStopP2pDevice = NL80211_CMD_STOP_P2P_DEVICE,
            CmdCancelRemainOnChannel = NL80211_CMD_CANCEL_REMAIN_ON_CHANNEL,
            CmdGetInterface = NL80211_CMD_GET_INTERFACE,
            CmdSetInterface = NL80211_CMD_SET_INTERFACE,
            CmdNewInterface = NL80211_CMD_NEW_INTERFACE,
            CmdDelInterface = NL80211_CMD_DEL_INTERFACE,
            CmdSetChannel = NL80211_CMD_SET_CHANNEL,
            CmdGetReg = NL80211_CMD_GET_REG,
            CmdRegChange = NL80211_CMD_REG_CHANGE,
            CmdRegBeaconHint = NL80211_CMD_REG_BEACON_HINT,
            CmdGetScan = NL80211_CMD_GET_SCAN,
            CmdGetSurvey = NL80211_CMD_GET_SURVEY,
            CmdTriggerScan = NL80211_CMD_TRIGGER_SCAN,
            CmdAbortScan = NL80211_CMD_ABORT_SCAN,
            CmdNewScanResults = NL80211_CMD_NEW_SCAN_RESULTS,
            CmdScanAborted = NL80211_CMD_SCAN_ABORTED,
        }
        agree! { Attr as u16:
            AttrWiphy = NL80211_ATTR_WIPHY,
            AttrWiphyBands = NL80211_ATTR_WIPHY_BANDS,
            AttrSplitWiphyDump = NL80211_ATTR_SPLIT_WIPHY_DUMP,
            AttrSupportedIftypes = NL80211_ATTR_SUPPORTED_IFTYPES,
            AttrExtFeatures = NL80211_ATTR_EXT_FEATURES,
            AttrWiphySelfManagedReg = NL80211_ATTR_WIPHY_SELF_MANAGED_REG,
            AttrMeasurementDuration = NL80211_ATTR_MEASUREMENT_DURATION,
            AttrMeasurementDurationMandatory = NL80211_ATTR_MEASUREMENT_DURATION_MANDATORY,
            AttrWdev = NL80211_ATTR_WDEV,
            AttrIfindex = NL80211_ATTR_IFINDEX,
            AttrIfname = NL80211_ATTR_IFNAME,
            AttrIftype = NL80211_ATTR_IFTYPE,
            AttrSsid = NL80211_ATTR_SSID,
            AttrSocketOwner = NL80211_ATTR_SOCKET_OWNER,
            AttrWiphyFreq = NL80211_ATTR_WIPHY_FREQ,
            AttrChannelWidth = NL80211_ATTR_CHANNEL_WIDTH,
            AttrCenterFreq1 = NL80211_ATTR_CENTER_FREQ1,
            AttrCenterFreq2 = NL80211_ATTR_CENTER_FREQ2,
            AttrRegAlpha2 = NL80211_ATTR_REG_ALPHA2,
            AttrScanFrequencies = NL80211_ATTR_SCAN_FREQUENCIES,
            AttrGeneration = NL80211_ATTR_GENERATION,
            AttrBss = NL80211_ATTR_BSS,
            AttrSurveyInfo = NL80211_ATTR_SURVEY_INFO,
        }
        agree! { SurveyInfo as u16:
            SurveyInfoFrequency = NL80211_SURVEY_INFO_FREQUENCY,
            SurveyInfoNoise = NL80211_SURVEY_INFO_NOISE,
            SurveyInfoTime = NL80211_SURVEY_INFO_TIME,
            SurveyInfoTimeBusy = NL80211_SURVEY_INFO_TIME_BUSY,
            SurveyInfoTimeTx = NL80211_SURVEY_INFO_TIME_TX,
        }
        agree! { BandAttr as u16:
            BandAttrFreqs = NL80211_BAND_ATTR_FREQS,
            BandAttrVhtCapa = NL80211_BAND_ATTR_VHT_CAPA,
        }
        agree! { FrequencyAttr as u16:
            FrequencyAttrFreq = NL80211_FREQUENCY_ATTR_FREQ,
            FrequencyAttrDisabled = NL80211_FREQUENCY_ATTR_DISABLED,
            FrequencyAttrNo20mhz = NL80211_FREQUENCY_ATTR_NO_20MHZ,
            FrequencyAttrNo80mhz = NL80211_FREQUENCY_ATTR_NO_80MHZ,
        }
        agree! { Iftype as u16:
            IftypeAdhoc = NL80211_IFTYPE_ADHOC,
            IftypeStation = NL80211_IFTYPE_STATION,
            IftypeAp = NL80211_IFTYPE_AP,
            IftypeMonitor = NL80211_IFTYPE_MONITOR,
            IftypeMeshPoint = NL80211_IFTYPE_MESH_POINT,
            IftypeP2pDevice = NL80211_IFTYPE_P2P_DEVICE,
            IftypeP2pGo = NL80211_IFTYPE_P2P_GO,
        }
        agree! { Bss as u16:
            BssBssid = NL80211_BSS_BSSID,
            BssFrequency = NL80211_BSS_FREQUENCY,
            BssTsf = NL80211_BSS_TSF,
            BssBeaconInterval = NL80211_BSS_BEACON_INTERVAL,
            BssCapability = NL80211_BSS_CAPABILITY,
            BssInformationElements = NL80211_BSS_INFORMATION_ELEMENTS,
            BssSignalMbm = NL80211_BSS_SIGNAL_MBM,
            BssSeenMsAgo = NL80211_BSS_SEEN_MS_AGO,
            BssBeaconIes = NL80211_BSS_BEACON_IES,
            BssBeaconTsf = NL80211_BSS_BEACON_TSF,
            BssPrespData = NL80211_BSS_PRESP_DATA,
        }
    }
}
