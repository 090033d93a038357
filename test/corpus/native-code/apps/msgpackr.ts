import { isNativeAccelerationEnabled, pack, unpack } from 'msgpackr';

console.log(isNativeAccelerationEnabled, unpack(pack({ name: 'Zoë', sizes: [1, 2] })));
