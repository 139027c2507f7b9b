"""Short scripts to run and to copy. docs/scenarios.md lists them."""

# The headings of `fdtd list`, and the order under each
_GROUPS = {
    "Ducts": "monopole_duct duct_link duct_network",
    "Open guides": "open_waveguide open_circular_guide coupled_apertures",
    "Horns": "horn cst_horn sectoral_horn conical_horn corrugated_horn",
    "Apertures, reflectors and scattering": (
        "rectangular_aperture circular_aperture paraboloid offset_reflector cassegrain sphere_rcs"
    ),
    "Printed antennas and circuits": (
        "patch circular_patch circularly_polarized_patch aperture_coupled_patch proximity_patch "
        "patch_array scanned_patch_array printed_ifa sheen_patch sheen_filter"
    ),
    "Wire antennas": (
        "dipole monopole dipole_over_ground folded_dipole sleeve_dipole trap_dipole coax_dipole "
        "discone turnstile loop friis_link"
    ),
    "Exposure": "dipole_phantom",
    "Arrays": "yagi phased_array chebyshev_array planar_array circular_array",
}
