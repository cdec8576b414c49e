use super::*;

/// The width, and the centre or centres.
fn spectrum(elements: &[Vec<u8>]) -> (u16, Vec<u32>) {
    let width = profile(elements).bandwidth.unwrap();
    (
        width.mhz,
        [width.center, width.center2].into_iter().flatten().map(|center| center.0).collect(),
    )
}

fn vht_operation(info: [u8; 3]) -> Vec<u8> {
    element(192, &[&info[..], &[0, 0]].concat())
}

fn he_on_six_ghz(primary: u8, code: u8, ccfs0: u8, ccfs1: u8) -> Vec<u8> {
    element(255, &[36, 0, 0, 2, 0, 0, 0, primary, code, ccfs0, ccfs1, 6])
}

fn eht_operation(parameters: u8, info: &[u8]) -> Vec<u8> {
    element(255, &[&[106, parameters, 0x11, 0, 0, 0], info].concat())
}

#[test]
fn ht_needs_a_secondary_channel_and_leave_to_use_it() {
    let of = |info| spectrum(&[ht_operation(6, info)]);
    assert_eq!([of(1), of(4), of(6)], [(); 3].map(|()| (20, vec![2437])));
    assert_eq!([of(5), of(7)], [(40, vec![2447]), (40, vec![2427])]);
    assert_eq!(spectrum(&[]), (20, vec![]));
}

#[test]
fn vht_is_read_in_its_present_and_its_deprecated_coding() {
    let of = |info| spectrum(&[ht_operation(36, 5), vht_operation(info)]);
    assert_eq!(of([0, 0, 0]), (40, vec![5190]));
    assert_eq!([of([1, 42, 0]), of([1, 42, 42])], [(); 2].map(|()| (80, vec![5210])));
    assert_eq!([of([1, 42, 50]), of([2, 50, 0])], [(); 2].map(|()| (160, vec![5250])));
    assert_eq!([of([1, 42, 155]), of([3, 42, 155])], [(); 2].map(|()| (160, vec![5210, 5775])));
    assert_eq!(of([1, 58, 0]), (80, vec![]), "a centre that misses the primary channel");
    assert_eq!(spectrum(&[ht_operation(6, 0), vht_operation([1, 0, 0])]).0, 20);
    let inside_he = element(255, &[36, 0, 0x40, 0, 0, 0, 0, 1, 42, 0]);
    assert_eq!(spectrum(&[ht_operation(36, 5), inside_he]), (80, vec![5210]));
}

#[test]
fn extended_nss_puts_the_second_centre_in_ht_operation() {
    let of = |extended_nss: u8, ccfs2: u16| {
        let ht =
            element(61, &[&[100, 5][..], &(ccfs2 << 5 | 0x13).to_le_bytes(), &[0; 18]].concat());
        let capabilities = element(191, &[&[0, 0, 0, extended_nss << 6][..], &[0; 8]].concat());
        spectrum(&[ht, capabilities, vht_operation([1, 106, 0])])
    };
    assert_eq!(of(1, 114), (160, vec![5570]));
    assert_eq!(of(2, 155), (160, vec![5530, 5775]));
    assert_eq!([of(1, 0), of(0, 114)], [(); 2].map(|()| (80, vec![5530])));
}

#[test]
fn six_ghz_is_read_from_he_and_then_from_eht() {
    assert_eq!(spectrum(&[he_on_six_ghz(5, 1, 3, 0)]), (40, vec![5965]));
    assert_eq!(spectrum(&[he_on_six_ghz(5, 3, 7, 39)]), (160, vec![5985, 6145]));
    let with_eht = |eht| spectrum(&[he_on_six_ghz(37, 3, 39, 47), eht]);
    assert_eq!(with_eht(eht_operation(0, &[])), (160, vec![6185]));
    assert_eq!(with_eht(eht_operation(1, &[4, 47, 31])), (320, vec![6105]));
    assert_eq!(with_eht(eht_operation(1, &[4, 47, 63])), (320, vec![6265]));
    assert_eq!(with_eht(eht_operation(1, &[7, 47, 63])), (160, vec![6185]));
}

#[test]
fn a_punctured_channel_has_its_eht_width_and_names_the_gaps() {
    let eht = eht_operation(3, &[3, 42, 50, 0b0000_1100, 0xff]);
    let width = profile(&[ht_operation(36, 5), vht_operation([0, 0, 0]), eht]).bandwidth.unwrap();
    let gaps = width.subchannels().filter(|(_, bit)| width.punctured & bit != 0);
    assert_eq!((width.mhz, width.punctured), (160, 0b1100));
    assert_eq!(gaps.map(|(freq, _)| freq.0).collect::<Vec<_>>(), [5220, 5240]);
}

#[test]
fn a_channel_number_outside_the_usual_bands_is_placed_by_where_it_was_heard() {
    let freq = |number, heard: u16| {
        let radiotap = [&[0, 0, 12, 0, 8, 0, 0, 0][..], &heard.to_le_bytes(), &[0, 0]].concat();
        let bytes = [radiotap, bare(OPEN, &[element(3, &[number])])].concat();
        read(Link::Radiotap, &bytes, 0).unwrap().profile().channel.map(|freq| freq.0)
    };
    let placed = [freq(25, 4975), freq(21, 4950), freq(184, 4920), freq(184, 5920), freq(8, 5040)];
    assert_eq!(placed, [4975, 4955, 4920, 5920, 5040].map(Some));
    assert_eq!([freq(64, 5180), freq(1, 2402), freq(21, 5105)], [5320, 2412, 5105].map(Some));
    assert_eq!([freq(133, 3665), freq(6, 912), freq(254, 2397), freq(21, 0)], [None; 4]);
}

#[test]
fn a_half_rate_channel_is_ten_megahertz_wide() {
    let bytes = [vec![0, 0, 12, 0, 8, 0, 0, 0, 0x5b, 0x13, 0x40, 0x41], bare(OPEN, &[])].concat();
    assert_eq!(width_of(&read(Link::Radiotap, &bytes, 0).unwrap().profile()), Some(10));
}
