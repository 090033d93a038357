import { Box, render, Text } from 'ink';

render(
  <Box borderStyle="round" width={20} justifyContent="center">
    <Text>one file</Text>
  </Box>,
).unmount();
