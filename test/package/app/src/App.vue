<script setup lang="ts">
import { ref } from 'vue';
import { actions, events } from './actions';

const result = ref('');

async function run(action: () => Promise<unknown>) {
  result.value = await action().then(JSON.stringify, String);
}
</script>

<template>
  <button v-for="(action, name) in actions" :key="name" @click="run(action)">{{ name }}</button>
  <ol>
    <li v-for="event in events" :key="event">{{ event }}</li>
  </ol>
  <output v-if="result">{{ result }}</output>
</template>
