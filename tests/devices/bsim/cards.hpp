#pragma once
/// Made-up cards on which every term of the channel and of the leakages is large enough to show. A later value of a
/// name replaces the one here, and a '@' stands for the sign of the threshold.

#include <string>

namespace fetkit::test {

inline const std::string full_bsim4_card =
    "level=54 tnom=22 igcmod=1 igbmod=1 toxe=1.9n toxp=1.5n toxm=2n toxref=1.8n epsrox=4.1 xl=-6n xw=4n lint=5n "
    "wint=6n "
    "dwg=2n dwb=3n xj=30n ndep=1.6e18 nsd=1.3e20 ngate=9e19 phin=0.03 vth0=@0.42 k1=0.45 k2=-0.02 k3=2 k3b=0.8 w0=0.3u "
    "lpe0=9n lpeb=4n dvt0=1.1 dvt1=0.6 dvt2=-0.04 dvt0w=0.3 dvt1w=1.5e6 dvt2w=0.05 eta0=0.07 etab=-0.03 dsub=0.3 "
    "dvtp0=3n dvtp1=0.7 voff=-0.1 voffl=-1n minv=0.3 nfactor=1.3 cit=2e-4 cdsc=3m cdscb=-1m cdscd=2m u0=0.028 "
    "ua=3e-10 ub=1.1e-18 uc=-4e-11 ud=2e17 up=0.2 lp=60n vsat=1e5 a0=1.3 ags=0.4 b0=30n b1=0.1u keta=-0.03 delta=0.015 "
    "rdsw=140 rdswmin=30 prwg=0.3 prwb=0.1 wr=0.95 pclm=0.6 pdiblc1=0.15 pdiblc2=5m pdiblcb=-0.08 drout=0.5 pvag=0.7 "
    "pscbe1=3e8 pscbe2=2e-7 fprout=300 pdits=0.2 pditsd=0.4 pditsl=2e6 alpha0=4e-8 alpha1=0.5 beta0=9 agidl=2e-8 "
    "bgidl=7e8 cgidl=0.4 egidl=0.3 aigc=0.01 nigc=1.2 ntox=1.4 poxedge=1.05 dlcig=7n vfbsdoff=0.04 tvfbsdoff=2m "
    "aigbacc=0.011 nigbacc=1.1 aigbinv=9m nigbinv=2.5 eigbinv=0.9 dmcg=80n jss=1e-5 jsws=3e-12 jswgs=5e-12 njs=1.1 "
    "jtss=0.01 jtssws=1n jtsswgs=2n njts=15 njtssw=12 njtsswg=8 tnjts=0.2 tnjtssw=0.1 tnjtsswg=0.3 xtss=0.1 vtss=3 "
    "vtssws=4 vtsswgs=2 kt1=-0.18 kt1l=-2n kt2=-0.04 tvoff=1m ute=-1.3 ua1=5e-10 ub1=-6e-19 uc1=2e-11 ud1=1e17 at=2e4 "
    "prt=25 pigcd=1.5 ";

/// What to add for charges and noise.
inline const std::string bsim4_dynamic_card =
    " dlc=9n dwc=4n cgso=1e-10 cgdo=1.2e-10 cgbo=3e-11 cgsl=1.5e-10 cgdl=1e-10 ckappas=0.4 clc=20n cle=0.7 acde=0.6 "
    "moin=10 noff=1.8 voffcv=-0.05 vfbcv=-0.9 cjs=1e-3 cjd=1.2e-3 cjsws=1e-10 cjswgs=3e-10 pbs=0.8 pbswgs=0.7 mjs=0.4 "
    "mjswgd=0.45 tcj=1m tcjsw=2m tcjswg=-1m tpb=1m tpbsw=2m tpbswg=1.5m ef=0.9 lintnoi=3n ntnoi=1.2 tnoia=3e6 "
    "tnoib=1e6 ";

inline const std::string full_bsim3_card =
    "level=49 tnom=22 tox=5n toxm=5.2n xl=-10n xw=8n lint=15n wint=20n ll=1e-15 ww=2e-14 dwg=-3n dwb=4n xj=0.1u "
    "nch=4e17 ngate=6e19 vth0=@0.45 k1=0.5 k2=-0.01 k3=3 k3b=1 w0=0.5u nlx=60n dvt0=1.2 dvt1=0.45 dvt2=-0.05 dvt0w=0.2 "
    "dvt1w=4e5 dvt2w=0.04 eta0=0.05 etab=-0.02 dsub=0.4 voff=-0.1 nfactor=1.2 cit=1e-4 cdsc=2m cdscb=-5e-4 cdscd=1m "
    "u0=330 ua=-4e-10 ub=2e-18 uc=4e-11 vsat=9e4 a0=1.4 ags=0.3 b0=40n b1=0.2u keta=-0.02 delta=0.012 rdsw=250 "
    "prwg=0.1 prwb=-0.1 wr=0.95 rsh=60 pclm=1.1 pdiblc1=0.2 pdiblc2=4m pdiblcb=-0.06 drout=0.6 pvag=0.4 pscbe1=1e8 "
    "pscbe2=1e-7 alpha0=2e-7 alpha1=0.4 beta0=11 js=2e-5 jsw=4e-12 nj=1.1 xti=2.5 kt1=-0.25 kt1l=-5n kt2=-0.03 "
    "ute=-1.4 ua1=8e-10 ub1=-9e-19 uc1=-1e-11 at=2.5e4 prt=40 ";

}  // namespace fetkit::test
