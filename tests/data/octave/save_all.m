% Run in this folder to write the .mat files again.
addpath('../quirks');
mpc = q08_shunt_gs;
mpc.bus_name = {'Dam'; 'Mühle # 2'; ''};
mpc.genfuel = {'hydro'};
mpc.gen = single(mpc.gen);
mpc.baseMVA = int32(100);
mpc.extra = struct('flag', true, 'mask', [true false], 'steps', 1:3, 'z', 1 + 2i, 'none', []);
mpc.extra.A = sparse([1 0; 0 2]);
mpc.extra.cube = ones(2, 2, 2);
mpc.extra.codes = int16([1 2; 3 4]);
mpc.extra.rows = ['abc'; 'def'];
mpc.extra.list = struct('a', {1, 2});
mpc.extra.poem = sprintf('two\nlines');
save('-v6', 'v6.mat', 'mpc');
save('-v7', 'v7.mat', 'mpc');
save_header_format_string('# Created by Octave');
save('-text', 'text.mat', 'mpc');

baseMVA = 100; bus = mpc.bus; gen = double(mpc.gen(:, 1:10)); branch = mpc.branch(:, 1:11);
save('-v7', 'version1_v7.mat', 'baseMVA', 'bus', 'gen', 'branch');
save('-text', 'version1_text.mat', 'baseMVA', 'bus', 'gen', 'branch');

save('-v4', 'refused_v4.mat', 'baseMVA', 'bus', 'gen', 'branch');
save('-ascii', 'refused_ascii.mat', 'bus');
save('-binary', 'refused_binary.mat', 'bus');
save('-zip', 'refused_zip.mat', 'bus');
save('-hdf5', 'refused_hdf5.mat', 'baseMVA');
